package io.heaptape.golden.suite;

import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.config.Strategies;
import io.heaptape.allocator.exec.Exec;
import io.heaptape.golden.text.Digest;
import io.heaptape.internal.Fields;
import io.heaptape.internal.TomlFile;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.process.Launch;
import io.heaptape.replay.choice.AllocatorChoice;
import io.heaptape.replay.choice.DeviceChoice;
import io.heaptape.replay.measure.Metric;
import java.nio.file.Path;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** Reads the cases of a suite file. */
final class SuiteFile {
    private static final String PEAK_BUDGET = "max-peak-reserved";
    private static final String COUNT_BUDGET = "max-device-allocations";

    private SuiteFile() {}

    static List<GoldenCase> read(Path file, AllocatorChoice allocators) {
        Fields suite = TomlFile.read(file).only("case");
        if (suite.objects("case").isEmpty()) {
            throw suite.error("the suite has no [[case]]");
        }
        List<GoldenCase> cases = new ArrayList<>();
        // Keyed in lower case, since on Windows and macOS two names that differ only in case are one file.
        Map<String, GoldenCase> byFile = new HashMap<>();
        Map<String, String> texts = new HashMap<>();
        for (Fields entry : suite.objects("case")) {
            for (GoldenCase next : expand(file, entry, allocators, texts)) {
                GoldenCase rival = next.budgets().isEmpty()
                        ? byFile.putIfAbsent(next.name().toLowerCase(Locale.ROOT), next)
                        : null;
                if (rival == null) {
                    cases.add(next);
                } else if (!rival.trace().equals(next.trace())
                        || !rival.allocator().name().equals(next.allocator().name())
                        || !rival.device().equals(next.device())) {
                    throw entry.error("two cases would share the golden file " + next.approved()
                            + "; put one in a [[case]] with a \"folder\" of its own");
                }
            }
        }
        return cases;
    }

    /**
     * Names an exec allocator without the folders in its command, so that its golden files are the same wherever it is
     * built.
     */
    private static AllocatorFactory allocator(String text, AllocatorFactory parsed) {
        return Exec.command(text)
                .map(command -> parsed.named(
                        Exec.NAME + ":" + Launch.parse(command, Path.of("")).portable()))
                .orElse(parsed);
    }

    /** {@code texts} has what each allocator's name in each folder has stood for so far. */
    private static List<GoldenCase> expand(Path file, Fields entry, AllocatorChoice choice, Map<String, String> texts) {
        entry.only(
                "traces", "allocators", "devices", "validate", "folder", "accept-cut-short", PEAK_BUDGET, COUNT_BUDGET);
        Path base = FilePaths.folderOf(file);
        Map<Metric, Long> budgets = new EnumMap<>(Metric.class);
        if (entry.has(PEAK_BUDGET)) {
            budgets.put(Metric.PEAK_RESERVED_BYTES, entry.number(PEAK_BUDGET));
        }
        if (entry.has(COUNT_BUDGET)) {
            budgets.put(Metric.DEVICE_ALLOCATIONS, entry.number(COUNT_BUDGET));
        }
        String folder = entry.has("folder") ? slug(entry.text("folder")) + "/" : "";
        List<DeviceChoice> devices = names(entry, "devices", DeviceChoice.RECORDED.label()).stream()
                .flatMap(device ->
                        DeviceChoice.parse(device, base, entry.flag("validate"), entry.place("devices")).stream())
                .toList();
        List<GoldenCase> cases = new ArrayList<>();
        for (Path trace : traces(entry, base)) {
            for (String text : names(entry, "allocators", Strategies.DEFAULT)) {
                AllocatorFactory allocator = allocator(text, choice.parse(text, base, entry.place("allocators")));
                if (budgets.isEmpty()
                        && Exec.command(text).isPresent()
                        && !texts.computeIfAbsent(folder + allocator.name(), unused -> text.strip())
                                .equals(text.strip())) {
                    throw entry.error(
                            "allocators",
                            "has a second command that golden files would call " + Words.quote(allocator.name())
                                    + "; put it in a [[case]] with a \"folder\" of its own");
                }
                for (DeviceChoice device : devices) {
                    String name = folder + slug(FilePaths.stem(trace)) + "/"
                            + slug(Strategies.isFile(text) ? FilePaths.name(Path.of(text.strip())) : allocator.name())
                            + "." + slug(device.label());
                    cases.add(new GoldenCase(
                            name,
                            file,
                            base.resolve(name + GoldenCase.APPROVED),
                            base.resolve(name + GoldenCase.RECEIVED),
                            trace,
                            allocator,
                            device,
                            budgets,
                            entry.flag("accept-cut-short")));
                }
            }
        }
        return cases;
    }

    private static List<String> names(Fields entry, String key, String fallback) {
        if (entry.has(key) && entry.texts(key).isEmpty()) {
            throw entry.error(key, "is empty, so the case would check nothing");
        }
        return entry.has(key) ? entry.texts(key) : List.of(fallback);
    }

    private static List<Path> traces(Fields entry, Path base) {
        if (entry.texts("traces").isEmpty()) {
            throw entry.error("traces", "must list at least one trace");
        }
        Set<Path> traces = new LinkedHashSet<>();
        for (String pattern : entry.texts("traces")) {
            List<Path> found = FilePaths.matching(base, pattern.replace('\\', '/'), entry.place("traces"));
            if (found.isEmpty()) {
                throw entry.error(
                        "traces",
                        "has " + Words.quote(pattern) + ", which matches no file; paths are relative to the suite");
            }
            traces.addAll(found);
        }
        return List.copyOf(traces);
    }

    /** Text as one name that every file system and shell takes as it is, and that is not hidden. */
    private static String slug(String name) {
        // macOS gives accented letters in their decomposed form.
        String text = Normalizer.normalize(name, Normalizer.Form.NFC);
        String plain = text.replaceAll("[^A-Za-z0-9.=+-]+", "_").replaceAll("^\\.|\\.$|^$", "_");
        int most = 100;
        if (plain.length() <= most && text.chars().allMatch(c -> c < 0x80)) {
            return plain;
        }
        // What was cut or replaced still tells names apart.
        Digest digest = new Digest();
        digest.add(text);
        return plain.substring(0, Math.min(plain.length(), most)) + "-" + Digest.text(digest.value());
    }
}
