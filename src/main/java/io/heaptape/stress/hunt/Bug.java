package io.heaptape.stress.hunt;

import io.heaptape.internal.Words;
import io.heaptape.replay.Finding;
import io.heaptape.replay.findings.Cause;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A bug that was found: a trial, and its first violation.
 *
 * @param needs for each way in which the bug was triggered, the features that were all necessary
 */
public record Bug(Trial trial, Finding finding, Cause cause, List<Set<Feature>> needs) {
    /** Where it was found, and the finding. */
    public String text() {
        return "Seed " + trial.seed() + " on " + Words.printable(trial.device().label()) + " fails, shrunk to "
                + Words.count(trial.events().size(), "event") + ":\n  " + finding + "\n";
    }

    /** The values of {@code --without} that would each leave it out. There are none if the plainest workload shows it. */
    public List<String> leftOutBy() {
        List<String> single = needs.get(0).stream()
                .filter(feature -> needs.stream().allMatch(way -> way.contains(feature)))
                .map(Words::of)
                .toList();
        if (!single.isEmpty() || needs.contains(Set.<Feature>of())) {
            return single;
        }
        Set<Feature> together = new TreeSet<>();
        for (Set<Feature> way : needs) {
            if (Collections.disjoint(way, together)) {
                together.add(Collections.min(way));
            }
        }
        return List.of(together.stream().map(Words::of).collect(Collectors.joining(",")));
    }

    /** A set of features known to trigger this bug that another trial still has in full, if there is one. */
    Optional<Set<Feature>> wayIn(Trial other) {
        return needs.stream()
                .filter(way -> Collections.disjoint(way, other.lacks()))
                .findFirst();
    }

    boolean isPlainerThan(Bug other) {
        return needs.get(0).size() < other.needs.get(0).size();
    }

    /** Merges two findings of the same cause, keeping the simpler trial. */
    Bug and(Bug other) {
        Bug plainer = other.isPlainerThan(this) ? other : this;
        return new Bug(
                plainer.trial,
                plainer.finding,
                cause,
                Stream.concat(needs.stream(), other.needs.stream())
                        .sorted(Comparator.comparingInt(Set::size))
                        .toList());
    }
}
