package io.heaptape.record.raw;

import io.heaptape.trace.DriverMemory.Swapchain;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

/** The live swapchains of one GPU, by their devices and handles. */
public final class Swapchains {
    /** A {@code VkSwapchainKHR}. */
    public record Key(long device, long handle) {}

    /** The images that a create-info asks for. */
    public record Images(int count, int width, int height, int layers, int format) {}

    /** Stands for any swapchain whose creation was not seen. */
    private static final Object UNSEEN = new Object();

    /** A swapchain is known by more than its handle, which can come again. */
    private static final class Live {
        Swapchain described;

        Live(Swapchain described) {
            this.described = described;
        }
    }

    private final Map<Key, Live> live = new HashMap<>();
    private final FrameCounter frames;
    private final DriverLog log;

    Swapchains(FrameCounter frames, DriverLog log) {
        this.frames = frames;
        this.log = log;
    }

    /** Notes a new swapchain, and the handle of the one that it replaces, or 0. */
    public void created(Key key, long replaced, Images images) {
        Live old = live.get(new Key(key.device, replaced));
        frames.retired(old == null ? UNSEEN : old);
        destroyed(key);
        Live created = new Live(new Swapchain(
                images.count, images.width, images.height, images.layers, images.format, frames.frames(), -1));
        live.put(key, created);
        log.put(created, created.described);
    }

    /** Notes how many images the driver made, which can be more than were asked for. */
    public void counted(Key key, int images) {
        update(key, was -> with(was, Math.max(was.images(), images), -1));
    }

    public void destroyed(Key key) {
        update(key, was -> with(was, was.images(), frames.frames()));
        forget(key);
    }

    private void forget(Key key) {
        Live gone = live.remove(key);
        if (gone != null) {
            frames.retired(gone);
        }
    }

    /** Forgets a device's swapchains. Those that were still live stay listed as never destroyed. */
    void deviceDestroyed(long device) {
        live.keySet().stream().filter(key -> key.device == device).toList().forEach(this::forget);
    }

    private void update(Key key, UnaryOperator<Swapchain> change) {
        Live swapchain = live.get(key);
        if (swapchain != null) {
            swapchain.described = change.apply(swapchain.described);
            log.put(swapchain, swapchain.described);
        }
    }

    private static Swapchain with(Swapchain was, int images, long destroyedAfter) {
        return new Swapchain(
                images, was.width(), was.height(), was.layers(), was.format(), was.createdAfter(), destroyedAfter);
    }

    /** Says whether a present to some swapchains ends a frame. */
    boolean presented(List<Key> keys) {
        return frames.presented(
                keys.isEmpty()
                        ? List.of(UNSEEN)
                        : keys.stream()
                                .map(key -> live.containsKey(key) ? live.get(key) : UNSEEN)
                                .toList());
    }

    int count() {
        return live.size();
    }
}
