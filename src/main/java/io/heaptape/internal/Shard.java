package io.heaptape.internal;

import io.heaptape.HeaptapeException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** One of several shares of some work, counted from 1. Together the shares have each item once. */
public record Shard(int index, int count) {
    public static final Shard ALL = new Shard(1, 1);

    /** Reads {@code i/n}. */
    public static Shard parse(String text) {
        Matcher parts = Pattern.compile("(\\d{1,6})/(\\d{1,6})").matcher(text.strip());
        Shard shard =
                parts.matches() ? new Shard(Integer.parseInt(parts.group(1)), Integer.parseInt(parts.group(2))) : null;
        if (shard == null || shard.index < 1 || shard.index > shard.count) {
            throw new HeaptapeException("--shard " + text, "expected i/n with i from 1 to n, such as 2/4");
        }
        return shard;
    }

    public <T> List<T> of(List<T> items) {
        return IntStream.range(0, items.size())
                .filter(i -> i % count == index - 1)
                .mapToObj(items::get)
                .toList();
    }
}
