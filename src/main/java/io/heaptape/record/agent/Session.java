package io.heaptape.record.agent;

import io.heaptape.device.DeviceProfile;
import io.heaptape.record.intent.IntentRule;
import io.heaptape.record.journal.Journal;
import io.heaptape.record.raw.Tracker;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Event;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The recording of one GPU. The engine's threads only read their calls' arguments. All that is tracked belongs to the
 * journal's thread, which takes their steps in order.
 */
public final class Session implements Journal.Translator<Runnable> {
    final Tracker tracker;
    private final DeviceProfile profile;
    private final Journal<Runnable> journal;
    private final Map<Long, DeviceState> devices = new ConcurrentHashMap<>();
    private final AtomicLong pools = new AtomicLong();

    // Only the journal's thread writes these. A stale read cannot make another thread take itself for the journal's.
    private @Nullable Thread translating;
    private Consumer<Event> events = event -> {};

    Session(DeviceProfile profile, Function<Session, Journal<Runnable>> journal) {
        this.profile = profile;
        this.tracker = new Tracker(event -> log(IntentRule.assumingMapped(event, profile)), () -> profile);
        this.journal = journal.apply(this);
    }

    /** Takes a step in its turn, which is at once if it is part of another. It must not read the engine's memory. */
    void later(Runnable step) {
        if (Thread.currentThread().equals(translating)) {
            step.run();
        } else {
            journal.add(step);
        }
    }

    @Override
    public void translate(Runnable step, Consumer<Event> to) {
        if (translating == null) {
            translating = Thread.currentThread();
        }
        events = to;
        step.run();
    }

    @Override
    public Ending ending(boolean signalled) {
        Ending ending = tracker.ending(devices.values().stream().anyMatch(DeviceState::anyLiveInVma));
        return signalled ? ending : new Ending(false, List.of(), ending.abandoned(), ending.driver(), List.of());
    }

    public DeviceProfile profile() {
        return profile;
    }

    /** Writes an event, from within a step. */
    void log(Event event) {
        events.accept(event);
    }

    long nextPool() {
        return pools.incrementAndGet();
    }

    void abandon() {
        journal.stop("the agent failed");
    }

    /** What is tracked for a {@code VkDevice}. */
    public DeviceState device(long handle) {
        return devices.computeIfAbsent(handle, unused -> new DeviceState(this, handle));
    }

    /** Forgets a {@code VkDevice}, whose handles may come again. What was live on it stays so, as leaks. */
    public void deviceDestroyed(long handle) {
        DeviceState device = devices.remove(handle);
        later(() -> {
            tracker.deviceDestroyed(handle);
            if (device != null) {
                device.destroyed();
            }
        });
    }

    /** Notes a call that is of no one device's memory, {@link #later}. */
    public void track(Consumer<Tracker> call) {
        later(() -> call.accept(tracker));
    }
}
