package io.heaptape.stress.hunt;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Request;
import io.heaptape.device.Kind;
import io.heaptape.explore.Shrinker;
import io.heaptape.explore.Workers;
import io.heaptape.internal.Words;
import io.heaptape.internal.process.Crashed;
import io.heaptape.replay.Finding;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Tries an allocator on seed after seed, and shrinks the first trial that shows a bug. It keeps to one thread, as the shrinker does. */
public final class Hunt {
    public static final int SEEDS = 24;

    /** A call in the note on those that were skipped. */
    private static final Pattern UNSUPPORTED = Pattern.compile("(?:does not support:|\\G(?!^),) \\d+ (\\w+)");

    private static final List<UnaryOperator<Request.Builder>> PLAINER = List.of(
            request -> request.tag(""),
            request -> request.required(0)
                    .preferred(0)
                    .unwanted(0)
                    .typeBits(Request.ANY_TYPE)
                    .hostAccess(Request.HostAccess.NONE),
            request -> request.required(0).preferred(0).unwanted(0),
            request -> request.dedicated(Request.Dedicated.NO),
            request -> request.upper(false),
            request -> request.kind(Kind.BUFFER),
            request -> request.size(256),
            request -> request.alignment(1));

    /** A trial that was cut down, and what it shows. */
    public record Bug(Trial trial, Finding finding) {
        /** Where it was found, and the finding. */
        public String text() {
            return "Seed " + trial.seed() + " on "
                    + Words.printable(trial.device().label()) + " fails, shrunk to "
                    + Words.count(trial.trace().events().size(), "event") + ":\n  " + finding + "\n";
        }
    }

    private final AllocatorFactory allocator;
    private long trials;
    private long events;
    private long placed;
    private final SortedSet<String> untested = new TreeSet<>();
    private final SortedMap<String, Long> refused = new TreeMap<>();

    public Hunt(AllocatorFactory allocator) {
        if (AllocatorChoice.isRecorded(allocator)) {
            throw new HeaptapeException(
                    "allocator \"recorded\"", "cannot be stressed, since it only follows a trace's own placements");
        }
        this.allocator = allocator;
    }

    /** Tries each of some seeds on every device. */
    public Optional<Bug> run(List<DeviceChoice> devices, long firstSeed, long seeds, Workers.Meter meter) {
        try {
            for (long done = 0; done < seeds; done++) {
                meter.show("stressing", done, seeds);
                for (DeviceChoice device : devices) {
                    Trial trial = Trial.of(firstSeed + done, device);
                    Optional<Finding> found = check(trial);
                    if (found.isPresent()) {
                        return Optional.of(plainest(shrink(trial, found.get())));
                    }
                }
            }
        } finally {
            meter.show("stressing", seeds, seeds);
        }
        if (placed == 0) {
            throw new HeaptapeException(
                    "allocator " + Words.quote(allocator.name()),
                    "refused every request, so nothing was tested: " + refusals());
        }
        return Optional.empty();
    }

    private Optional<Finding> check(Trial trial) {
        Refusals refusals = new Refusals(trial.profile());
        Result result = trial.run(allocator).run(refusals);
        trials++;
        events += result.get(Metric.EVENTS);
        placed += refusals.placed;
        result.notes()
                .forEach(note -> UNSUPPORTED.matcher(note).results().forEach(call -> untested.add(call.group(1))));
        result.failures().counts().forEach((cause, count) -> refused.merge(cause, count, Long::sum));
        return Stream.concat(result.violations().kept().stream(), refusals.groundless.stream())
                .findFirst();
    }

    private List<Finding> groundless(Trial trial) {
        Refusals refusals = new Refusals(trial.profile());
        Result result = trial.run(allocator).run(refusals);
        // A cut that leaves the engine making mistakes is of no valid trace.
        return Set.of("leak", "map-failed")
                        .containsAll(result.warnings().counts().keySet())
                ? refusals.groundless
                : List.of();
    }

    private Bug shrink(Trial trial, Finding finding) {
        Bug bug = new Bug(trial, finding);
        if (finding.rule().equals(Refusals.RULE)) {
            Trial least = trial.with(
                    Shrinker.least(trial.trace().events(), List.of(finding), some -> groundless(trial.with(some))));
            bug = groundless(least).stream()
                    .findFirst()
                    .map(shown -> new Bug(least, shown))
                    .orElse(bug);
        } else {
            bug = Shrinker.shrink(trial.run(allocator))
                    .filter(shrunk -> shrunk.finding().rule().equals(finding.rule()))
                    .map(shrunk -> new Bug(trial.with(shrunk.trace().events()), shrunk.finding()))
                    .orElse(bug);
        }
        // A refusal of the tenth block holds on to the nine before it. One that comes sooner lets them go.
        for (Trial simpler : bug.trial.simpler().toList()) {
            Optional<Finding> found = check(simpler).filter(other -> Shrinker.alike(other, finding));
            if (found.isPresent()) {
                return shrink(simpler, found.get());
            }
        }
        return bug;
    }

    /** Leaves out of the requests whatever the bug does not need. Giving up on silence is too slow to try often. */
    private Bug plainest(Bug shrunk) {
        Bug bug = shrunk;
        for (UnaryOperator<Request.Builder> plainer : shrunk.finding.message().contains(Crashed.SILENT)
                ? List.<UnaryOperator<Request.Builder>>of()
                : PLAINER) {
            Trial trial = bug.trial.withRequests(
                    request -> plainer.apply(request.toBuilder()).build());
            bug = check(trial)
                    .filter(found -> Shrinker.alike(found, shrunk.finding))
                    .map(found -> new Bug(trial, found))
                    .orElse(bug);
        }
        return bug;
    }

    private String refusals() {
        return refused.entrySet().stream()
                .map(cause -> cause.getValue() + " " + cause.getKey())
                .collect(Collectors.joining(", "));
    }

    /** What has been tried, in a sentence. */
    public String summary() {
        return "No finding in " + Words.count(trials, "run") + " of " + events + " events in all. It placed "
                + Words.count(placed, "request") + (refused.isEmpty() ? "" : ", and refused " + refusals()) + ".\n"
                + (untested.isEmpty()
                        ? ""
                        : "Not tested, since it does not support them: " + String.join(", ", untested) + ".\n");
    }
}
