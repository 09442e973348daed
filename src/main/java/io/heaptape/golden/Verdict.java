package io.heaptape.golden;

import io.heaptape.internal.Internal;
import io.heaptape.internal.Words;
import java.util.List;
import java.util.stream.Collectors;

/** How a case fared: the lines that say what is wrong, of which there are none if it passed. */
@Internal
public record Verdict(String name, List<String> problems) {
    public boolean passed() {
        return problems.isEmpty();
    }

    /** The case's name, with the problems indented below it. */
    public String text() {
        return Words.printable(name)
                + problems.stream().map(line -> "\n  " + Words.printable(line)).collect(Collectors.joining());
    }
}
