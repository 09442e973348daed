package io.heaptape.golden.suite;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.internal.Words;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Result;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** How a case fared: the lines that say what is wrong, of which there are none if it passed. */
public record Verdict(
        String name, List<String> problems, @Nullable Evidence evidence) {
    /** What a report needs to show a case that failed. The approved text is null unless it differs from the received. */
    public record Evidence(
            Path trace,
            AllocatorFactory allocator,
            DeviceChoice device,
            Result result,
            @Nullable String approved,
            String received) {}

    Verdict(String name, List<String> problems) {
        this(name, problems, null);
    }

    public boolean passed() {
        return problems.isEmpty();
    }

    /** The case's name, with the problems indented below it. */
    public String text() {
        return Words.printable(name)
                + problems.stream().map(line -> "\n  " + Words.printable(line)).collect(Collectors.joining());
    }
}
