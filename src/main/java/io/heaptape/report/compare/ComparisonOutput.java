package io.heaptape.report.compare;

import io.heaptape.explore.Comparison;
import io.heaptape.explore.Standings;
import java.util.List;

/** Turns a comparison into text a group at a time, so that none of it need be kept. */
public interface ComparisonOutput {
    /** The text for the next group. */
    String group(Comparison.Group group);

    /** The text that comes after the last group. */
    String end(Standings standings, List<String> verdict);
}
