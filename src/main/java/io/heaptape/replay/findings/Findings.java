package io.heaptape.replay.findings;

import io.heaptape.internal.Words;
import io.heaptape.replay.Finding;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.LongSupplier;
import java.util.stream.Collectors;

/** Counts every finding, and keeps the first few of each rule, so that memory stays bounded on any trace. */
public final class Findings {
    private static final int KEPT_PER_RULE = 100;

    private final LongSupplier event;
    private final List<Finding> kept = new ArrayList<>();
    private final SortedMap<String, Long> counts = new TreeMap<>();
    private final Map<String, Long> messages = new HashMap<>();
    private final Map<Finding, Cause> causes = new HashMap<>();
    private long count;

    /** Findings are dated by the supplier of the present event's number. */
    public Findings(LongSupplier event) {
        this.event = event;
    }

    public void add(ViolationKind violation, String message) {
        add(violation.cause(), message);
    }

    public void add(Cause cause, String message) {
        add(cause, event.getAsLong(), message, 1);
    }

    public void add(Enum<?> rule, String message) {
        add(rule, event.getAsLong(), message);
    }

    public void add(Enum<?> rule, long at, String message) {
        add(rule, at, message, 1);
    }

    /** Adds several findings that share one message. */
    public void add(Enum<?> rule, long at, String message, long times) {
        add(new Cause(rule, rule, ""), at, message, times);
    }

    private void add(Cause cause, long at, String message, long times) {
        String rule = Words.of(cause.rule());
        count += times;
        counts.merge(rule, times, Long::sum);
        if (messages.merge(rule, 1L, Long::sum) <= KEPT_PER_RULE) {
            Finding finding = new Finding(rule, at, Words.printable(message));
            kept.add(finding);
            causes.put(finding, cause);
        }
    }

    /** Whether the next finding of a rule will be kept, so that its message is worth the work. */
    public boolean keeps(Enum<?> rule) {
        return messages.getOrDefault(Words.of(rule), 0L) < KEPT_PER_RULE;
    }

    /** The cause of a finding that is {@link #kept}. */
    public Cause causeOf(Finding finding) {
        return Objects.requireNonNull(causes.get(finding));
    }

    /** Takes back all findings of a rule. */
    public void drop(Enum<?> rule) {
        count -= Objects.requireNonNullElse(counts.remove(Words.of(rule)), 0L);
        messages.remove(Words.of(rule));
        kept.removeIf(finding -> finding.rule().equals(Words.of(rule)));
    }

    public List<Finding> kept() {
        return Collections.unmodifiableList(kept);
    }

    /** How many there were of each rule. */
    public SortedMap<String, Long> counts() {
        return Collections.unmodifiableSortedMap(counts);
    }

    public long count() {
        return count;
    }

    /** The first few, a line each, and then a line that counts the rest. */
    public List<String> lines(int most) {
        List<String> lines =
                kept.stream().limit(most).map(Finding::toString).collect(Collectors.toCollection(ArrayList::new));
        long more = messages.values().stream().mapToLong(each -> each).sum() - lines.size();
        if (more > 0) {
            String all = counts.entrySet().stream()
                    .map(rule -> rule.getValue() + " " + rule.getKey())
                    .collect(Collectors.joining(", "));
            lines.add("and " + more + " more; in all " + all);
        }
        return lines;
    }
}
