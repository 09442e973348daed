package io.heaptape.record.agent;

import io.heaptape.device.DeviceProfile;
import io.heaptape.record.journal.Journal;
import io.heaptape.record.raw.IntentRule;
import io.heaptape.record.raw.Tracker;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;

/** The recording of one GPU. Its monitor guards all that is tracked for it, so events keep the order of the changes. */
public final class Session implements Journal.Translator<Event> {
    final Tracker tracker;
    private final DeviceProfile profile;
    private final Journal<Event> journal;
    private final Map<Long, DeviceState> devices = new HashMap<>();

    Session(DeviceProfile profile, Function<Session, Journal<Event>> journal) {
        this.profile = profile;
        this.tracker = new Tracker(event -> log(IntentRule.assumingMapped(event, profile)), () -> profile);
        this.journal = journal.apply(this);
    }

    @Override
    public void translate(Event event, Consumer<Event> events) {
        events.accept(event);
    }

    @Override
    public synchronized Ending ending(boolean signalled) {
        Ending ending = tracker.ending(devices.values().stream().anyMatch(DeviceState::anyLiveInVma));
        return signalled ? ending : new Ending(false, List.of(), ending.abandoned(), ending.driver(), List.of());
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
        return devices.computeIfAbsent(handle, unused -> new DeviceState(this, tracker.device(handle)));
    }

    /** Forgets a {@code VkDevice}, whose handles may come again. What was live on it stays so, as leaks. */
    public synchronized void deviceDestroyed(long handle) {
        tracker.deviceDestroyed(handle);
        Optional.ofNullable(devices.remove(handle)).ifPresent(DeviceState::destroyed);
    }

    /** Notes a call that is of no one device's memory. */
    public synchronized void track(Consumer<Tracker> call) {
        call.accept(tracker);
    }
}
