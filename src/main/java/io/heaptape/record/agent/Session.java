package io.heaptape.record.agent;

import io.heaptape.device.DeviceProfile;
import io.heaptape.record.journal.Journal;
import io.heaptape.record.raw.Ids;
import io.heaptape.record.raw.Landmarks;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/** The recording of one GPU. Its monitor guards all that is tracked for it, so events keep the order of the changes. */
public final class Session implements Journal.Translator<Event> {
    final Ids ids = new Ids();
    private final DeviceProfile profile;
    private final Journal<Event> journal;
    private final Map<Long, DeviceState> devices = new HashMap<>();
    private final Landmarks landmarks;

    /** The ids that have outlived their device or allocator. */
    final List<Long> leaked = new ArrayList<>();

    Session(DeviceProfile profile, Function<Session, Journal<Event>> journal) {
        this.profile = profile;
        this.landmarks = new Landmarks(this::log);
        this.journal = journal.apply(this);
    }

    @Override
    public void translate(Event event, Consumer<Event> events) {
        events.accept(event);
    }

    @Override
    public synchronized Ending stopped() {
        return devices.values().stream().anyMatch(DeviceState::anyLive)
                ? new Ending(true, List.copyOf(leaked), List.of())
                : Ending.PLAIN;
    }

    public DeviceProfile profile() {
        return profile;
    }

    void log(Event event) {
        journal.add(event);
    }

    void abandon() {
        journal.stop("the agent failed");
    }

    /** What is tracked for a {@code VkDevice}. */
    public synchronized DeviceState device(long handle) {
        return devices.computeIfAbsent(handle, unused -> new DeviceState(this));
    }

    /** Forgets a {@code VkDevice}, whose handles may come again. What was live on it stays so, as leaks. */
    public synchronized void deviceDestroyed(long handle) {
        Optional.ofNullable(devices.remove(handle)).ifPresent(DeviceState::destroyed);
    }

    /** Notes a present, or else a new frame index for VMA. */
    public synchronized void frame(boolean present) {
        landmarks.frame(present);
    }

    public synchronized void gap(String what) {
        landmarks.gap(what);
    }
}
