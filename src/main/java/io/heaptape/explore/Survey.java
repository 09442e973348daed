package io.heaptape.explore;

import io.heaptape.HeaptapeException;
import io.heaptape.device.files.Gpu;
import io.heaptape.replay.Finding;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import io.heaptape.replay.measure.Result;
import io.heaptape.trace.Header;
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
public final class Survey {
    /** How a run fared, from best to worst. */
    public enum Fit {
        FITS,
        FALLS_BACK,
        FAILS,
        BREAKS_RULES
    }

    /** A report of a GPU on which a workload does not fit, and the first thing that went wrong. */
    public record Misfit(String gpu, String file, Finding reason) {}

    /** The layouts on which a workload fared one way, and how many reports of each GPU have them. */
    public static final class Share {
        private long layouts;
        private final SortedMap<String, Long> gpus = new TreeMap<>();

        private final List<Misfit> misfits = new ArrayList<>();

        public List<Misfit> misfits() {
            return Collections.unmodifiableList(misfits);
        }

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

    private record Read(List<DeviceChoice.Simulated> devices, String error) {}

    private record Report(String gpu, String file) {}

    private static final int ERRORS_KEPT = 5;
    private static final int REMARKS_KEPT = 20;

    private final Map<Gpu, DeviceChoice> layouts = new LinkedHashMap<>();
    private final Map<DeviceChoice, List<Report>> reportsOf = new HashMap<>();
    private final Map<Workload, Map<Fit, Share>> shares = new LinkedHashMap<>();
    private final List<String> errors = new ArrayList<>();
    private final List<String> remarks = new ArrayList<>();
    private long remarkCount;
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
            return new Read(DeviceChoice.inFile(file), "");
        } catch (HeaptapeException e) {
            return new Read(List.of(), String.valueOf(e.getMessage()));
        }
    }

    private void keep(Read read) {
        if (read.devices.isEmpty() && unreadable++ < ERRORS_KEPT) {
            errors.add(read.error);
        }
        for (DeviceChoice.Simulated device : read.devices) {
            reports++;
            Gpu gpu = device.gpu(Header.EMPTY);
            remarkCount += gpu.remarks().size();
            gpu.remarks().stream().limit(REMARKS_KEPT - remarks.size()).forEach(remarks::add);
            DeviceChoice first = layouts.computeIfAbsent(
                    gpu.layout(),
                    unused -> new DeviceChoice.Simulated(
                            device.label(), device.source(), new Gpu(gpu.profile(), gpu.integrated(), List.of())));
            reportsOf
                    .computeIfAbsent(first, unused -> new ArrayList<>(1))
                    .add(new Report(gpu.profile().name(), device.source()));
        }
    }

    /** One device for each distinct layout. */
    public List<DeviceChoice> devices() {
        return List.copyOf(layouts.values());
    }

    /** Whether a device is one of the survey's. */
    public boolean has(DeviceChoice device) {
        return reportsOf.containsKey(device);
    }

    public void add(Comparison.Group group) {
        for (Comparison.Row row : has(group.device()) ? group.rows() : List.<Comparison.Row>of()) {
            Share share = shares.computeIfAbsent(
                            new Workload(row.result().trace(), row.result().allocator()),
                            unused -> new EnumMap<>(Fit.class))
                    .computeIfAbsent(fit(row.result()), unused -> new Share());
            share.layouts++;
            for (Report report : reportsOf.getOrDefault(group.device(), List.of())) {
                share.gpus.merge(report.gpu, 1L, Long::sum);
                row.result()
                        .firstFinding()
                        .ifPresent(reason -> share.misfits.add(new Misfit(report.gpu, report.file, reason)));
            }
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

    /** Why the first few unreadable files are so, and what was amiss in the first few others. */
    public List<String> warnings() {
        List<String> warnings =
                new ArrayList<>(errors.stream().map(error -> "skipped " + error).toList());
        warnings.addAll(remarks);
        if (remarkCount > remarks.size()) {
            warnings.add("and " + (remarkCount - remarks.size()) + " more values in reports that cannot be right");
        }
        return warnings;
    }
}
