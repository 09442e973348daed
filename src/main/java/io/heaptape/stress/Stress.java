package io.heaptape.stress;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.stress.hunt.Bug;
import io.heaptape.stress.hunt.Feature;
import io.heaptape.stress.hunt.Hunt;
import io.heaptape.stress.hunt.Promises;
import io.heaptape.stress.hunt.StressDevices;
import io.heaptape.trace.EventList;
import io.heaptape.trace.jsonl.JsonLinesWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * {@code heaptape stress} for a test: random workloads on awkward devices, checked, and shrunk if one fails.
 *
 * <pre>{@code
 * Stress.check(Allocators.ofRanges("mine", MyRanges::new));
 * Stress.check(mine, Stress.options().without("dedicated", "upper").maxSize(64 << 20));
 * }</pre>
 */
public final class Stress {
    private Stress() {}

    /** What to try, as the command's options say it. Each method returns a changed copy. */
    public static final class Options {
        private final long firstSeed;
        private final int seeds;
        private final List<DeviceChoice> devices;
        private final Promises promises;

        private Options(long firstSeed, int seeds, List<DeviceChoice> devices, Promises promises) {
            this.firstSeed = firstSeed;
            this.seeds = seeds;
            this.devices = devices;
            this.promises = promises;
        }

        /** Tries so many seeds, from a first one. */
        public Options seeds(long first, int count) {
            if (count < 1) {
                throw new IllegalArgumentException("there must be at least 1 seed, not " + count);
            }
            return new Options(first, count, devices, promises);
        }

        /** Tries these devices, as {@code --device} takes them; or the usual ones, if none is given. */
        public Options devices(String... names) {
            return new Options(
                    firstSeed,
                    seeds,
                    names.length == 0
                            ? StressDevices.DEVICES
                            : Stream.of(names)
                                    .map(name -> StressDevices.named(name).orElseGet(() -> DeviceChoice.named(name)))
                                    .toList(),
                    promises);
        }

        /** Also leaves out these features, which have the names that {@code --without} takes. */
        public Options without(String... features) {
            Set<Feature> all = Stream.concat(
                            promises.without().stream(), Stream.of(features).map(Feature::named))
                    .collect(Collectors.toSet());
            return new Options(firstSeed, seeds, devices, new Promises(all, promises.maxSize()));
        }

        /** Asks for no more bytes than these in one request. */
        public Options maxSize(long bytes) {
            return new Options(firstSeed, seeds, devices, new Promises(promises.without(), bytes));
        }
    }

    /** The command's defaults. */
    public static Options options() {
        return new Options(1, Hunt.SEEDS, StressDevices.DEVICES, Promises.ALL);
    }

    /**
     * Tries the seeds and devices that the command tries by default.
     *
     * @throws AssertionError with the finding and the shrunk trace, as JSON Lines
     */
    public static void check(AllocatorFactory allocator) {
        check(allocator, options());
    }

    /** The same for so many seeds from a first one, and on the devices given, as {@code --device} takes them, if any are. */
    public static void check(AllocatorFactory allocator, long firstSeed, int seeds, String... devices) {
        check(allocator, options().seeds(firstSeed, seeds).devices(devices));
    }

    /** The same with any options. */
    public static void check(AllocatorFactory allocator, Options options) {
        List<Bug> bugs = new Hunt(allocator, options.promises, new Hunt.Listener() {})
                .run(options.devices, options.firstSeed, options.seeds, false);
        if (!bugs.isEmpty()) {
            Bug bug = bugs.get(0);
            StringWriter lines = new StringWriter();
            EventList trace = bug.trial().trace();
            trace.copyTo(new JsonLinesWriter("the trace", lines, trace.header()));
            throw new AssertionError(bug.text() + "To repeat it, give these lines to "
                    + ("heaptape replay " + String.join(" ", bug.trial().options())).strip() + ":\n" + lines
                    + options.promises.text());
        }
    }
}
