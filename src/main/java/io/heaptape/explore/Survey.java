package io.heaptape.explore;

import io.heaptape.HeaptapeException;
import io.heaptape.device.DeviceFiles;
import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.FilePaths;
import io.heaptape.internal.Internal;
import io.heaptape.replay.DeviceChoice;
import io.heaptape.replay.Metric;
import io.heaptape.replay.Result;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/** Folders of device reports: their distinct memory layouts, and on which GPUs each workload fits. */
@Internal
public final class Survey {
    /** How a run fared, from best to worst. */
    public enum Fit {
        FITS,
        FALLS_BACK,
        FAILS,
        BREAKS_RULES
    }

    /** The layouts on which a workload fared one way, and how many reports of each GPU have them. */
    public static final class Share {
        private long layouts;
        private final SortedMap<String, Long> gpus = new TreeMap<>();

        public long layouts() {
            return layouts;
        }

        public long reports() {
            return gpus.values().stream().mapToLong(Long::longValue).sum();
        }

        /** The GPUs' names, those with the most reports first. */
        public List<String> gpus() {
            return gpus.entrySet().stream()
                    .sorted(Map.Entry.<String, Long>comparingByValue().reversed())
                    .map(Map.Entry::getKey)
                    .toList();
        }
    }

    /** A trace with an allocator. */
    public record Workload(String trace, String allocator) {}

    private record Read(Path file, List<DeviceProfile> profiles, String error) {}

    private static final int ERRORS_KEPT = 5;

    private final Map<DeviceProfile, DeviceChoice> layouts = new LinkedHashMap<>();
    private final Map<DeviceChoice, Map<String, Long>> gpusOf = new HashMap<>();
    private final Map<Workload, Map<Fit, Share>> shares = new LinkedHashMap<>();
    private final List<String> errors = new ArrayList<>();
    private long reports;
    private long unreadable;

    /** Reads every report, keeping one profile for each layout. */
    public Survey(List<Path> folders, Workers workers) {
        workers.map(
                "reading devices",
                folders.stream()
                        .flatMap(folder -> DeviceChoice.filesIn(folder).stream())
                        .distinct()
                        .toList(),
                Survey::read,
                this::keep);
        if (layouts.isEmpty()) {
            throw new HeaptapeException(
                    folders.get(0).toString(),
                    "none of the " + unreadable + " files can be read; the first is " + errors.get(0));
        }
    }

    private static Read read(Path file) {
        try {
            return new Read(file, DeviceFiles.readAll(file), "");
        } catch (HeaptapeException e) {
            return new Read(file, List.of(), String.valueOf(e.getMessage()));
        }
    }

    private void keep(Read read) {
        if (read.profiles.isEmpty() && unreadable++ < ERRORS_KEPT) {
            errors.add(read.error);
        }
        for (DeviceProfile profile : read.profiles) {
            reports++;
            DeviceChoice device = layouts.computeIfAbsent(
                    new DeviceProfile(
                            "", profile.heaps(), profile.types(), profile.limits(), profile.leastAlignments()),
                    unused -> new DeviceChoice.Simulated(FilePaths.stem(read.file), profile));
            gpusOf.computeIfAbsent(device, unused -> new TreeMap<>()).merge(profile.name(), 1L, Long::sum);
        }
    }

    /** One device for each distinct layout. */
    public List<DeviceChoice> devices() {
        return List.copyOf(layouts.values());
    }

    /** Whether a device is one of the survey's. */
    public boolean has(DeviceChoice device) {
        return gpusOf.containsKey(device);
    }

    public void add(Comparison.Group group) {
        for (Comparison.Row row : has(group.device()) ? group.rows() : List.<Comparison.Row>of()) {
            Share share = shares.computeIfAbsent(
                            new Workload(row.result().trace(), row.result().allocator()),
                            unused -> new EnumMap<>(Fit.class))
                    .computeIfAbsent(fit(row.result()), unused -> new Share());
            share.layouts++;
            gpusOf.getOrDefault(group.device(), Map.of())
                    .forEach((gpu, count) -> share.gpus.merge(gpu, count, Long::sum));
        }
    }

    private static Fit fit(Result result) {
        if (result.hasFinding()) {
            return result.violations().count() > 0 ? Fit.BREAKS_RULES : Fit.FAILS;
        }
        return result.get(Metric.FALLBACKS) > 0 ? Fit.FALLS_BACK : Fit.FITS;
    }

    public Map<Workload, Map<Fit, Share>> shares() {
        return Collections.unmodifiableMap(shares);
    }

    public long reports() {
        return reports;
    }

    public long unreadable() {
        return unreadable;
    }

    /** Why the first few unreadable files are so. */
    public List<String> errors() {
        return List.copyOf(errors);
    }
}
