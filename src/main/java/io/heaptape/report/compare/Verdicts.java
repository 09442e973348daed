package io.heaptape.report.compare;

import io.heaptape.explore.Ranking;
import io.heaptape.explore.Standings;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import io.heaptape.report.TextReport;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The sentences that sum a comparison up. Each states both figures: reserved bytes and device allocations. */
public final class Verdicts {
    private Verdicts() {}

    public static List<String> of(Standings standings) {
        List<String> unranked =
                standings.unranked().stream().map(Verdicts::unranked).toList();
        return standings.entrants().isEmpty() && !unranked.isEmpty()
                ? unranked
                : Stream.concat(unranked.stream(), ranked(standings).stream()).toList();
    }

    /** Why allocators cannot be set against each other on a trace that {@linkplain Result#hidesItsWork hides its work}. */
    public static String unranked(String trace) {
        return "Cannot rank allocators on " + trace
                + ": most of its memory is in buffers that the engine divides itself, as DXVK does, and a capture does not show how.";
    }

    private static List<String> ranked(Standings standings) {
        List<Standings.Entrant> order = standings.order();
        if (standings.entrants().isEmpty()) {
            return List.of("There was nothing to run.");
        }
        if (standings.entrants().size() == 1) {
            return List.of(
                    order.isEmpty()
                            ? standings.entrants().iterator().next() + " broke a rule or failed an allocation."
                            : figures(order.get(0)) + ". Name another --allocator to compare it with.");
        }
        if (order.isEmpty()) {
            return List.of("No winner: every allocator broke a rule or failed an allocation.");
        }
        if (standings.winner().isEmpty()) {
            return List.of("No winner: others broke a rule or failed an allocation only where recorded cannot run.");
        }
        Standings.Entrant winner = order.get(0);
        List<String> lines = new ArrayList<>(List.of(winner(winner)));
        if (order.size() == 1) {
            lines.add("Every other broke a rule or failed an allocation.");
        } else {
            if (!order.get(1).allocator().equals(winner.baseline())) {
                lines.add("Next, " + figures(order.get(1)) + ".");
            }
            lines.add(rule(standings.ranking()));
        }
        return lines;
    }

    static String rule(Ranking ranking) {
        return ranking.callCost() == 0
                ? "A run's cost is its peak reserved bytes alone (--call-cost 0)."
                : "A run's cost is its peak reserved bytes, plus " + Sizes.format(ranking.callCost())
                        + " for each device allocation (--call-cost).";
    }

    /** What the winner's lead over VMA is worth. The best is null if it was not looked for. */
    public static String againstVma(Standings.Entrant winner, Standings.@Nullable Entrant best) {
        return best == null
                ? "vma ran with its default block size only, and another may well win: 'heaptape tune --vma' finds it."
                : "At its best block size, " + figures(best) + ", which costs "
                        + (best.beats(winner) ? "less" : winner.beats(best) ? "more" : "no more") + " than "
                        + winner.allocator() + ".";
    }

    private static String figures(Standings.Entrant entrant) {
        return entrant.allocator() + " reserves " + TextReport.times(entrant.overFloor()) + " the floor, with "
                + (entrant.runs() > 1 ? "up to " : "") + Words.count(entrant.deviceAllocations(), "device allocation");
    }

    private static String winner(Standings.Entrant winner) {
        boolean against = !winner.baseline().isEmpty() && !winner.baseline().equals(winner.allocator());
        long percent = Math.round(100 * Math.abs(winner.overBaseline() - 1));
        String change = percent == 0
                ? "about as much as "
                : percent + (winner.overBaseline() < 1 ? "% less than " : "% more than ");
        return "Winner: " + winner.allocator() + ", at " + TextReport.times(winner.overFloor()) + " the floor"
                + (against ? " and " + change + winner.baseline() : "")
                + (winner.runs() > 1 ? " (mean of " + winner.runs() + " runs). It makes up to " : ". It makes ")
                + Words.count(winner.deviceAllocations(), "device allocation")
                + (against ? ", against " + winner.baselineDeviceAllocations() : "") + ".";
    }
}
