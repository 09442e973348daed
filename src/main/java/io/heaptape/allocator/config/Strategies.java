package io.heaptape.allocator.config;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.AllocatorFactory;
import io.heaptape.allocator.block.AdaptiveSettings;
import io.heaptape.allocator.block.BlockAllocator;
import io.heaptape.allocator.block.BlockSettings;
import io.heaptape.allocator.block.DeviceMargins;
import io.heaptape.allocator.exec.Exec;
import io.heaptape.allocator.placement.Buddy;
import io.heaptape.allocator.placement.Linear;
import io.heaptape.allocator.placement.Pages;
import io.heaptape.allocator.placement.Placement;
import io.heaptape.allocator.placement.PoolPlacement;
import io.heaptape.allocator.placement.spans.FirstFit;
import io.heaptape.allocator.placement.spans.Tlsf;
import io.heaptape.allocator.vma.VmaSettings;
import io.heaptape.internal.Fields;
import io.heaptape.internal.TomlFile;
import io.heaptape.internal.Words;
import io.heaptape.internal.files.FilePaths;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.function.BiFunction;

/** The registry of strategies, and the reading of what names an allocator. */
public final class Strategies {
    public static final String DEFAULT = "tlsf";
    public static final String RECOMMENDED = "adaptive";

    public static final List<Strategy> BUILT_IN = List.of(
            new Strategy(
                    RECOMMENDED,
                    "the placement of tlsf, with blocks that follow the workload; the one for engines",
                    AdaptiveSettings.OPTIONS,
                    AdaptiveSettings::read),
            shared(
                    "tlsf",
                    "best fit across shared blocks, by two-level segregated fit",
                    (pages, settings) -> new Tlsf(pages)),
            shared(
                    "first-fit",
                    "the first free span that fits, in whole pages",
                    (pages, settings) -> new FirstFit(pages)),
            shared("buddy", "power-of-two splitting and merging", (pages, settings) -> new Buddy(pages)),
            shared(
                    "linear",
                    "after the last allocation; with max-blocks=1 also a ring or a double stack",
                    (pages, settings) -> new Linear(pages, settings.maxBlocks() == 1)),
            shared(
                    "pool",
                    "a block's unused tail, or else a destroyed range, whole; nothing merges",
                    (pages, settings) -> new PoolPlacement(pages)),
            new Strategy("passthrough", "a device allocation for each request", List.of(), options ->
                    (DeviceMargins.Factory) BlockAllocator::new),
            new Strategy("vma", "the real Vulkan Memory Allocator", VmaSettings.OPTIONS, VmaSettings::read));

    private Strategies() {}

    private static Strategy shared(String name, String summary, BiFunction<Pages, BlockSettings, Placement> placement) {
        return new Strategy(name, summary, BlockSettings.OPTIONS, options -> {
            BlockSettings settings = BlockSettings.read(options);
            return (DeviceMargins.Factory)
                    device -> new BlockAllocator(device, settings, pages -> placement.apply(pages, settings));
        });
    }

    /** The built-in strategies, and the allocators that a class loader provides. None of them runs a command. */
    public static List<Strategy> available(ClassLoader loader) {
        List<Strategy> all = new ArrayList<>(BUILT_IN);
        try {
            ServiceLoader.load(AllocatorFactory.class, loader).forEach(own -> register(all, own));
        } catch (ServiceConfigurationError | LinkageError e) {
            throw new HeaptapeException(
                    "an allocator on the class path",
                    "cannot be loaded: " + e.getMessage() + (e.getCause() == null ? "" : ": " + e.getCause()));
        }
        return all;
    }

    /** Adds a user's allocator to a list of strategies. */
    public static void register(List<Strategy> strategies, AllocatorFactory own) {
        String place =
                "allocator " + Words.quote(own.name()) + " of " + own.getClass().getName();
        if (own.name().isBlank() || own.name().contains(":") || isFile(own.name())) {
            throw new HeaptapeException(place, "a name cannot be empty, hold a colon or end in .toml");
        }
        // These names came after users could take them, so theirs stands.
        strategies.removeIf(known -> Words.fold(own.name()).equals(known.name())
                && !known.isOwn()
                && List.of(RECOMMENDED, Exec.NAME).contains(known.name()));
        if (strategies.stream().anyMatch(known -> Words.fold(known.name()).equals(Words.fold(own.name())))) {
            throw new HeaptapeException(place, "the name is taken; give it another");
        }
        strategies.add(Strategy.of(own));
    }

    /** Whether a text names a TOML file rather than a strategy. */
    public static boolean isFile(String text) {
        return text.strip().toLowerCase(Locale.ROOT).endsWith(".toml")
                && Exec.command(text).isEmpty();
    }

    /**
     * Reads {@code name[:option=value,...]}, or the TOML file that a text names.
     *
     * @param folder what a path is relative to
     * @param place where the text came from, for errors
     */
    public static AllocatorFactory parse(String text, List<Strategy> known, Path folder, String place) {
        String plain = text.strip();
        if (!isFile(plain)) {
            return configure(plain, new Fields(place, 0), known, folder, place).named(plain);
        }
        Path file = FilePaths.resolve(folder, plain, place);
        return new AllocatorFile(known, FilePaths.folderOf(file))
                .read(TomlFile.read(file))
                .named(plain);
    }

    /** Reads the text of a TOML file that uses only the built-in strategies. */
    public static AllocatorFactory parseToml(String text) {
        return new AllocatorFile(BUILT_IN, Path.of("")).read(TomlFile.parse(text, "configuration"));
    }

    /** Reads {@code name[:option=value,...]}, adding its options to those given. */
    static AllocatorFactory configure(String text, Fields options, List<Strategy> known, Path folder, String place) {
        String[] parts = text.split(":", 2);
        Strategy strategy = new Fields(place, 0).checked(() -> choose(parts[0], known));
        Optional<String> command = Exec.command(text).filter(unused -> !strategy.isOwn());
        if (command.isPresent()) {
            options.put("command", command.get());
            options.put("folder", folder.toString());
        }
        for (String option : parts.length == 1 || command.isPresent() ? new String[0] : parts[1].split(",", -1)) {
            String[] pair = option.split("=", 2);
            if (pair.length == 2) {
                options.put(pair[0].strip(), pair[1].strip());
            } else if (!option.isBlank()) {
                throw new HeaptapeException(place, "expected option=value, not " + Words.quote(option));
            }
        }
        return strategy.with(options);
    }

    private static Strategy choose(String name, List<Strategy> known) {
        if (name.matches("(?s).*[/\\\\].*")
                && known.stream().noneMatch(strategy -> strategy.name().equals(name))) {
            throw new IllegalArgumentException("unknown allocator " + Words.quote(name)
                    + "; a program is named exec:COMMAND, and a file must end in .toml");
        }
        return Words.choose("allocator", name, known, Strategy::name);
    }
}
