package io.heaptape.stress;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.stress.hunt.Awkward;
import io.heaptape.stress.hunt.Hunt;
import io.heaptape.trace.JsonLinesWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.stream.Stream;

/**
 * {@code heaptape stress} for a test: random workloads on awkward devices, checked, and shrunk if one fails.
 *
 * <pre>{@code
 * Stress.check(Allocators.ofRanges("mine", MyRanges::new));
 * }</pre>
 */
public final class Stress {
    private Stress() {}

    /**
     * Tries the seeds and devices that the command tries by default.
     *
     * @throws AssertionError with the finding and the shrunk trace, as JSON Lines
     */
    public static void check(AllocatorFactory allocator) {
        check(allocator, 1, Hunt.SEEDS);
    }

    /** The same for so many seeds from a first one, and on the devices given, as {@code --device} takes them, if any are. */
    public static void check(AllocatorFactory allocator, long firstSeed, int seeds, String... devices) {
        if (seeds < 1) {
            throw new IllegalArgumentException("there must be at least 1 seed, not " + seeds);
        }
        List<DeviceChoice> chosen = devices.length == 0
                ? Awkward.DEVICES
                : Stream.of(devices).map(DeviceChoice::named).toList();
        new Hunt(allocator)
                .run(chosen, firstSeed, seeds, (what, done, total) -> {})
                .ifPresent(bug -> {
                    StringWriter trace = new StringWriter();
                    bug.trial()
                            .trace()
                            .copyTo(new JsonLinesWriter(
                                    "the trace", trace, bug.trial().trace().header()));
                    throw new AssertionError(bug.text() + "To repeat it, give these lines to "
                            + ("heaptape replay " + String.join(" ", bug.trial().options())).strip() + ":\n" + trace);
                });
    }
}
