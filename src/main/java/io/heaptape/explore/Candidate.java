package io.heaptape.explore;

import io.heaptape.allocator.config.Strategies;
import io.heaptape.internal.Sizes;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;

/**
 * A configuration that {@code tune} may try: a choice for each of a fixed list of settings. What is measured is its
 * TOML text, so the file that is written does exactly what was reported.
 */
record Candidate(List<Integer> choices) {
    private static final List<String> STRATEGIES =
            List.of("tlsf", "first-fit", "buddy", "linear", "pool", Strategies.RECOMMENDED);
    private static final List<String> SCALES = List.of("0.25", "0.35", "0.5", "0.7", "", "1.4", "2", "2.8", "4", "8");
    private static final List<String> BLOCKS =
            sizes(256 * Sizes.KIB, 256 * Sizes.MIB).toList();
    private static final List<String> GROWTHS =
            List.of("0", "0.02", "0.04", "0.0625", "0.09", "0.125", "0.18", "0.25", "0.5", "1");
    private static final List<String> DEDICATED =
            Stream.concat(sizes(Sizes.MIB, 128 * Sizes.MIB), Stream.of("")).toList();
    private static final List<String> SNUG = List.of("0.1", "", "0.5", "1");
    private static final List<String> MAX_EMPTY = List.of("0", "4MiB", "16MiB", "64MiB", "");
    private static final List<String> MATCHES = Stream.of(
                    Stream.of(
                            "",
                            "flags = [\"host-visible\"]",
                            "only-usage = [\"transfer-src\", \"transfer-dst\"]",
                            "kind = \"buffer\""),
                    sizes(64 * Sizes.KIB, 32 * Sizes.MIB).map(size -> "min-size = \"" + size + "\""))
            .flatMap(some -> some)
            .toList();

    private static final List<String> KEYS =
            List.of("allocator", "min-block", "growth", "dedicated", "max-empty", "snug", "scale");
    private static final List<List<String>> OF_ALLOCATOR =
            List.of(STRATEGIES, BLOCKS, GROWTHS, DEDICATED, MAX_EMPTY, SNUG, SCALES);

    /** The default allocator's settings, then the route's match, then the route's settings. */
    private static final List<List<String>> SETTINGS = Stream.of(OF_ALLOCATOR, List.of(MATCHES), OF_ALLOCATOR)
            .flatMap(List::stream)
            .toList();

    private static final int MATCH = KEYS.size();

    /** Powers of two, and the sizes halfway between. */
    static Stream<String> sizes(long least, long most) {
        return LongStream.iterate(
                        least, size -> size <= most, size -> Long.bitCount(size) == 1 ? size / 2 * 3 : size / 3 * 4)
                .mapToObj(Sizes::exact);
    }

    /** Where the search starts: each strategy, a range of block sizes, and each sort of route. */
    static List<Candidate> seeds() {
        List<Candidate> seeds = new ArrayList<>();
        STRATEGIES.forEach(strategy -> seeds.add(of(strategy, "1MiB", "0.125", "")));
        for (String block : List.of("1MiB", "4MiB", "16MiB", "64MiB", "256MiB")) {
            for (String growth : List.of("0", "0.0625", "1")) {
                MATCHES.subList(0, 4).forEach(match -> seeds.add(of("tlsf", block, growth, match)));
            }
        }
        sizes(Sizes.MIB, 64 * Sizes.MIB).forEach(block -> seeds.add(of("tlsf", block, "0", "")));
        Candidate adaptive = of(Strategies.RECOMMENDED, "1MiB", "0.125", "");
        for (int scale = 0; scale < SCALES.size(); scale++) {
            List<Integer> scaled = new ArrayList<>(adaptive.choices);
            scaled.set(KEYS.indexOf("scale"), scale);
            seeds.add(new Candidate(scaled));
        }
        return seeds;
    }

    private static Candidate of(String strategy, String block, String growth, String match) {
        List<String> values =
                List.of(strategy, block, growth, "", "", "", "", match, "tlsf", block, growth, "", "", "", "");
        return new Candidate(IntStream.range(0, values.size())
                .mapToObj(i -> SETTINGS.get(i).indexOf(values.get(i)))
                .toList());
    }

    /** This with a few settings changed, mostly to a value nearby. */
    Candidate varied(Random random) {
        List<Integer> next = new ArrayList<>(choices);
        for (int changes = 1 + random.nextInt(3); changes > 0; changes--) {
            int setting = random.nextInt(next.get(MATCH) == 0 ? MATCH + 1 : next.size());
            int values = SETTINGS.get(setting).size();
            int near = Math.max(
                    0,
                    Math.min(
                            values - 1, next.get(setting) + (random.nextBoolean() ? 1 : -1) * (1 + random.nextInt(2))));
            next.set(setting, random.nextInt(3) == 0 ? random.nextInt(values) : near);
        }
        return new Candidate(next);
    }

    String toml() {
        String match = MATCHES.get(choices.get(MATCH));
        return table(0) + (match.isEmpty() ? "" : "\n[[route]]\nmatch = { " + match + " }\n" + table(MATCH + 1));
    }

    private String table(int first) {
        StringBuilder text = new StringBuilder();
        List<String> idle = STRATEGIES.get(choices.get(first)).equals(Strategies.RECOMMENDED)
                ? List.of("min-block", "growth", "snug")
                : List.of("scale");
        for (int i = 0; i < KEYS.size(); i++) {
            String value = SETTINGS.get(first + i).get(choices.get(first + i));
            if (!value.isEmpty() && !idle.contains(KEYS.get(i))) {
                text.append(KEYS.get(i))
                        .append(" = ")
                        .append(value.matches("[\\d.]+") ? value : '"' + value + '"')
                        .append('\n');
            }
        }
        return text.toString();
    }
}
