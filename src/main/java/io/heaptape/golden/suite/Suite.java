package io.heaptape.golden.suite;

import io.heaptape.HeaptapeException;
import io.heaptape.golden.text.Golden;
import io.heaptape.internal.Shard;
import io.heaptape.internal.Shell;
import io.heaptape.internal.TextInput;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.FilePaths;
import io.heaptape.internal.files.OutputFile;
import io.heaptape.replay.choice.AllocatorChoice;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The cases of a suite file, and the golden files beside and below it. */
public final class Suite {
    /** What {@link #approve} did, or why it did nothing. */
    public record Approval(List<Verdict> refusals, List<Path> written, List<Path> removed, int unchanged) {}

    private final Path file;
    private final AllocatorChoice allocators;
    private final List<GoldenCase> cases;

    public Suite(Path file, AllocatorChoice allocators) {
        this.file = file;
        this.allocators = allocators;
        this.cases = SuiteFile.read(file, allocators);
    }

    /** The files that the suite reads. */
    public Path[] inputs() {
        return Stream.concat(Stream.of(file), cases.stream().flatMap(each -> Stream.of(each.trace(), each.approved())))
                .toArray(Path[]::new);
    }

    public List<GoldenCase> cases() {
        return cases;
    }

    /** Runs a shard of the cases whose names contain the filter, and in the first shard reports the orphans. */
    public void verify(String filter, Shard shard, Consumer<Verdict> verdicts) {
        List<Path> orphans = orphans(filter);
        shard.of(selected(filter, orphans)).forEach(each -> verdicts.accept(each.verify()));
        if (shard.index() == 1) {
            orphans.forEach(orphan -> verdicts.accept(orphaned(orphan)));
        }
    }

    public Verdict orphaned(Path orphan) {
        return new Verdict(
                nameOf(orphan),
                List.of(
                        "No case has this golden file: " + orphan,
                        "To remove it, run: " + approveCommand(file, nameOf(orphan))));
    }

    /** Rewrites the golden files whose names contain the filter and removes orphans, unless any run is at fault. */
    public Approval approve(String filter) {
        List<Path> orphans = orphans(filter);
        List<Verdict> refusals = new ArrayList<>();
        Map<GoldenCase, String> texts = new LinkedHashMap<>();
        for (GoldenCase each : selected(filter, orphans)) {
            Golden golden = each.run();
            Verdict verdict = new Verdict(each.title(), each.faults(golden.result()));
            if (!verdict.passed()) {
                refusals.add(verdict);
            } else if (each.budgets().isEmpty()) {
                texts.put(each, golden.text());
            }
        }
        if (!refusals.isEmpty()) {
            return new Approval(refusals, List.of(), List.of(), 0);
        }
        List<Path> written = new ArrayList<>();
        texts.forEach((each, text) -> {
            if (!text.equals(each.approvedText())) {
                OutputFile.write(each.approved(), text);
                written.add(each.approved());
            }
            OutputFile.delete(each.received());
        });
        orphans.forEach(OutputFile::delete);
        return new Approval(List.of(), written, orphans, texts.size() - written.size());
    }

    private List<GoldenCase> selected(String filter, List<Path> orphans) {
        List<GoldenCase> selected =
                cases.stream().filter(each -> each.title().contains(filter)).toList();
        if (selected.isEmpty() && orphans.isEmpty()) {
            throw new HeaptapeException(
                    file.toString(),
                    "no case has " + Words.quote(filter) + " in its name; one is named "
                            + cases.get(0).title());
        }
        return selected;
    }

    /** The golden files that no case has, of this suite or of another in the same folders. */
    public List<Path> orphans(String filter) {
        List<Path> files = FilePaths.below(FilePaths.folderOf(file), Integer.MAX_VALUE);
        Set<Path> orphans = new LinkedHashSet<>();
        files.stream()
                .filter(each -> FilePaths.name(each).endsWith(GoldenCase.APPROVED)
                        && nameOf(each).contains(filter))
                .forEach(orphans::add);
        disown(orphans, cases);
        for (Path other : files) {
            if (!orphans.isEmpty() && !other.equals(file) && isSuite(other)) {
                disown(orphans, SuiteFile.read(other, allocators));
            }
        }
        return List.copyOf(orphans);
    }

    private static void disown(Set<Path> orphans, List<GoldenCase> owners) {
        owners.stream().filter(each -> each.budgets().isEmpty()).forEach(each -> orphans.remove(each.approved()));
    }

    private static boolean isSuite(Path other) {
        return FilePaths.name(other).endsWith(".toml")
                && Pattern.compile("(?im)^\\h*(\\[\\[\\s*case\\s*]]|case\\s*=)")
                        .matcher(TextInput.read(other))
                        .find();
    }

    private String nameOf(Path golden) {
        String path = FilePaths.portable(FilePaths.folderOf(file).relativize(golden));
        return path.substring(0, path.length() - GoldenCase.APPROVED.length());
    }

    /** The command that approves one case, ready to paste into a shell. */
    static String approveCommand(Path suite, String name) {
        return Shell.heaptape(List.of("approve", FilePaths.portable(suite), "--filter", name));
    }
}
