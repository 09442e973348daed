package io.heaptape.cli.options;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.choice.FaultInjection;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that make a simulated device refuse a call. */
public final class InjectedFaults {
    @Option(
            names = "--fail-allocation",
            paramLabel = "N",
            description = "Make the simulated device refuse its N-th allocation.")
    private @Nullable Long failAllocation;

    @Option(names = "--fail-map", paramLabel = "N", description = "Make the simulated device refuse its N-th map.")
    private @Nullable Long failMap;

    public DeviceChoice on(DeviceChoice chosen, AllocatorFactory factory) {
        if (failAllocation == null && failMap == null) {
            return chosen;
        }
        if (chosen instanceof DeviceChoice.Real || AllocatorChoice.isRecorded(factory)) {
            throw new HeaptapeException(
                    failMap == null ? "--fail-allocation" : "--fail-map",
                    "needs a simulated device, and an allocator other than recorded");
        }
        return new FaultInjection(chosen, nth("--fail-allocation", failAllocation), nth("--fail-map", failMap));
    }

    private static long nth(String option, @Nullable Long given) {
        if (given != null && given < 1) {
            throw new HeaptapeException(option + " " + given, "must be at least 1");
        }
        return given == null ? 0 : given;
    }

    /** These options as they were given, for a command that repeats a run. */
    public List<String> words() {
        List<String> words = new ArrayList<>();
        words.addAll(failAllocation == null ? List.of() : List.of("--fail-allocation", failAllocation.toString()));
        words.addAll(failMap == null ? List.of() : List.of("--fail-map", failMap.toString()));
        return words;
    }
}
