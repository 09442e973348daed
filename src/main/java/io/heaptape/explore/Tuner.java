package io.heaptape.explore;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.Allocators;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.allocator.vma.VmaSettings;
import io.heaptape.internal.Words;
import io.heaptape.replay.Finding;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.findings.Cause;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Observer;
import io.heaptape.replay.measure.Result;
import io.heaptape.replay.run.Run;
import io.heaptape.trace.Trace;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Searches for the configuration that costs least, within a limit on device allocations. It varies the best that it
 * has found, in rounds, from a fixed seed: the outcome depends on neither the clock nor the number of threads.
 */
public final class Tuner {
    /**
     * A configuration, and how it did on all traces and devices.
     *
     * @param overFloor the geometric mean of peak reserved over the floor
     * @param score the mean of its runs' scores in the ranking
     * @param deviceAllocations the most in any run
     * @param faults how many violations and new failures it had in all
     * @param fault the first of those, if there is one
     */
    public record Trial(
            String toml,
            double overFloor,
            double score,
            long peakReserved,
            long deviceAllocations,
            long fallbacks,
            long faults,
            @Nullable Fault fault,
            List<String> notes) {
        public boolean sound() {
            return fault == null;
        }
    }

    /** What went wrong first in a run of a trace on a device, where the workload needs so many bytes. */
    public record Fault(String trace, String device, long floor, Finding finding, Cause cause) {}

    /** A trace on a device. */
    public record Case(Trace trace, DeviceChoice device) {
        public static Case of(Run run) {
            return new Case(run.trace(), run.device());
        }
    }

    private static final int ROUND = 32;
    private static final int PARENTS = 6;

    private final List<Case> cases;
    private final long limit;
    private final Ranking ranking;
    private final Workers workers;
    private final Map<String, Trial> trials = new LinkedHashMap<>();
    private final Comparator<Trial> cheapestFirst = Comparator.comparingDouble(Trial::score)
            .thenComparingLong(Trial::deviceAllocations)
            .thenComparingInt(trial -> trial.toml.length());
    private final Comparator<Trial> bestFirst;

    public Tuner(List<Case> cases, long maxDeviceAllocations, Ranking ranking, Workers workers) {
        this.ranking = ranking;
        this.cases = cases;
        this.limit = maxDeviceAllocations;
        this.workers = workers;
        this.bestFirst = Comparator.comparingLong(Trial::faults)
                .thenComparingLong(trial -> Math.max(limit, trial.deviceAllocations))
                .thenComparing(cheapestFirst);
    }

    /** Tries about so many configurations of Heaptape's strategies. */
    public void search(int count) {
        Random random = new Random(1);
        Map<String, Candidate> candidates = new LinkedHashMap<>();
        Candidate.seeds().forEach(seed -> candidates.putIfAbsent(seed.toml(), seed));
        measure(candidates.keySet(), count);
        while (trials.size() < count) {
            // Trials that did equally well are mostly one configuration with idle settings, and would crowd out the
            // rest.
            Set<Double> seen = new HashSet<>();
            List<Trial> parents = trials.values().stream()
                    .sorted(bestFirst)
                    .filter(trial -> seen.add(trial.score))
                    .limit(PARENTS)
                    .toList();
            int before = candidates.size();
            for (int tries = 0; candidates.size() < Math.min(before + ROUND, count) && tries < 100 * ROUND; tries++) {
                Candidate child = Objects.requireNonNull(
                                candidates.get(parents.get(random.nextInt(parents.size())).toml))
                        .varied(random);
                candidates.putIfAbsent(child.toml(), child);
            }
            if (candidates.size() == before) {
                break;
            }
            measure(candidates.keySet(), count);
        }
        workers.meter().show("tuning", 1, 1);
    }

    /** Tries {@linkplain BestVmaBlockSize each block size} of VMA, and then its strategies at the best. */
    public void searchVma() {
        List<String> sized = BestVmaBlockSize.BLOCKS.stream()
                .map(block -> "allocator = \"vma\"\nblock = \"" + block + "\"\n")
                .toList();
        measure(sized, 0);
        String best = closest().toml;
        measure(
                Stream.of(VmaSettings.Choice.values())
                        .skip(1)
                        .map(choice -> best + "strategy = \"" + Words.of(choice) + "\"\n")
                        .toList(),
                0);
        workers.meter().show("tuning", 1, 1);
    }

    private void measure(Collection<String> configurations, int inAll) {
        long total = Math.max(inAll, configurations.size());
        new Workers(workers.threads(), (what, done, round) -> workers.meter().show(what, trials.size(), total))
                .map(
                        "tuning",
                        configurations.stream()
                                .filter(toml -> !trials.containsKey(toml))
                                .toList(),
                        this::measure,
                        trial -> trials.put(trial.toml, trial));
    }

    /** Runs one configuration on every trace and device. */
    public Trial measure(String toml) {
        return measure(toml, Strategies.parseToml(toml));
    }

    /**
     * The cheapest of some allocators, among those with no finding and at most {@code fallbacks} fallbacks. Each is a
     * name with options, or the text of an allocator file. With only one trace and device, a run must cost at most
     * {@code ceiling}, and is stopped once it costs more than the best so far.
     */
    public Optional<Trial> cheapest(List<String> allocators, long ceiling, long fallbacks) {
        AtomicLong toBeat = new AtomicLong(ceiling);
        List<Trial> found = new ArrayList<>();
        workers.map(
                "trying changes",
                allocators,
                text -> attempt(text, toBeat, fallbacks),
                trial -> trial.ifPresent(found::add));
        return found.stream().min(bestFirst);
    }

    private Optional<Trial> attempt(String text, AtomicLong toBeat, long fallbacks) {
        CostLimit limited = new CostLimit(ranking, hasOneRun() ? toBeat::get : () -> Long.MAX_VALUE);
        Trial trial;
        try {
            trial = measure(text, text.contains("\n") ? Strategies.parseToml(text) : Allocators.named(text), limited);
        } catch (CostLimit.Exceeded | HeaptapeException beatenOrCannotRun) {
            return Optional.empty();
        }
        if (!trial.sound() || trial.fallbacks > fallbacks) {
            return Optional.empty();
        }
        toBeat.accumulateAndGet(ranking.cost(trial.peakReserved, trial.deviceAllocations), Math::min);
        return Optional.of(trial);
    }

    private Trial measure(String toml, AllocatorFactory allocator, Observer... observers) {
        List<Result> results = cases.stream()
                .map(each -> new Run(each.trace, allocator, each.device).run(observers))
                .toList();
        GeometricMean overFloor = new GeometricMean();
        results.forEach(result -> overFloor.add(result.overFloor()));
        return new Trial(
                toml,
                overFloor.value(),
                results.stream().mapToDouble(ranking::score).average().orElse(0),
                most(results, Metric.PEAK_RESERVED_BYTES),
                most(results, Metric.DEVICE_ALLOCATIONS),
                most(results, Metric.FALLBACKS),
                results.stream()
                        .mapToLong(result -> result.violations().count() + result.newFailures())
                        .sum(),
                results.stream()
                        .flatMap(result -> result
                                .firstFinding()
                                .map(finding -> new Fault(
                                        result.trace(),
                                        result.device().name(),
                                        result.get(Metric.FLOOR_BYTES),
                                        finding,
                                        result.causeOf(finding)))
                                .stream())
                        .findFirst()
                        .orElse(null),
                results.get(0).notes());
    }

    private static long most(List<Result> results, Metric metric) {
        return results.stream().mapToLong(result -> result.get(metric)).max().orElse(0);
    }

    /** A search of VMA's settings, on the same traces and devices and within the same limit. */
    public Tuner ofVma() {
        Tuner vma = new Tuner(cases, limit, ranking, workers);
        vma.searchVma();
        return vma;
    }

    /** Whether each configuration is run only once, so that its bytes mean as much as its ratio. */
    public boolean hasOneRun() {
        return cases.size() == 1;
    }

    public List<Trial> sound() {
        return trials.values().stream().filter(Trial::sound).toList();
    }

    public int tried() {
        return trials.size();
    }

    /** The best sound configuration within the limit, if there is one. */
    public Optional<Trial> best() {
        return Optional.of(closest()).filter(trial -> trial.sound() && trial.deviceAllocations <= limit);
    }

    /** The sound configuration that costs least, if the limit rules it out. */
    public Optional<Trial> cheaperBeyondLimit() {
        return sound().stream().min(cheapestFirst).filter(trial -> trial.deviceAllocations > limit);
    }

    /** The configuration that came closest, sound or not. */
    public Trial closest() {
        return Collections.min(trials.values(), bestFirst);
    }

    public Ranking ranking() {
        return ranking;
    }

    /** The sound configurations that no other beats in both memory and device allocations, and the best, by rising count. */
    public List<Trial> tradeOff() {
        Trial best = best().orElse(null);
        return Ranking.front(
                trials.values().stream()
                        .filter(Trial::sound)
                        .sorted(Comparator.comparingLong(Trial::deviceAllocations)
                                .thenComparing(bestFirst))
                        .toList(),
                Trial::overFloor,
                trial -> trial.equals(best));
    }
}
