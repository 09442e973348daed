package io.heaptape.allocator.routing;

import io.heaptape.allocator.Request;
import io.heaptape.device.Kind;
import io.heaptape.device.files.FlagNames;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.ToLongFunction;

/** Reads the {@code match} table of a route. A request must meet every key that is given. */
public final class RouteMatch {
    /** A usage's bit for buffers and for images; 0 where it does not apply. */
    private record Usage(String name, long buffer, long image) {}

    private static final List<Usage> USAGES = List.of(
            new Usage("transfer-src", 0x1, 0x1),
            new Usage("transfer-dst", 0x2, 0x2),
            new Usage("uniform-texel", 0x4, 0),
            new Usage("storage-texel", 0x8, 0),
            new Usage("uniform", 0x10, 0),
            new Usage("storage", 0x20, 0x8),
            new Usage("index", 0x40, 0),
            new Usage("vertex", 0x80, 0),
            new Usage("indirect", 0x100, 0),
            new Usage("shader-device-address", 0x20000, 0),
            new Usage("sampled", 0, 0x4),
            new Usage("color-attachment", 0, 0x10),
            new Usage("depth-stencil-attachment", 0, 0x20),
            new Usage("transient-attachment", 0, 0x40),
            new Usage("input-attachment", 0, 0x80));

    private RouteMatch() {}

    public static Predicate<Request> read(Fields match) {
        match.only("flags", "not-flags", "usage", "only-usage", "kind", "min-size", "max-size", "tag");
        int flags = FlagNames.MEMORY.read(match, "flags");
        int notFlags = FlagNames.MEMORY.read(match, "not-flags");
        long least = match.number("min-size", 0);
        long most = match.number("max-size", Long.MAX_VALUE);
        if (least > most) {
            throw match.error("min-size", "is larger than max-size, so nothing would match");
        }
        Predicate<Request> all = request -> (request.wanted() & flags) == flags
                && (request.wanted() & notFlags) == 0
                && request.size() >= least
                && request.size() <= most;
        if (match.has("usage")) {
            ToLongFunction<Request> bits = usage(match, "usage");
            all = all.and(request -> (request.usage() & bits.applyAsLong(request)) != 0);
        }
        if (match.has("only-usage")) {
            ToLongFunction<Request> bits = usage(match, "only-usage");
            all = all.and(request -> request.usage() != 0 && (request.usage() & ~bits.applyAsLong(request)) == 0);
        }
        if (match.has("kind")) {
            List<Kind> kinds = match.texts("kind").stream()
                    .map(kind -> match.at("kind", () -> Words.choose("kind", kind, List.of(Kind.values()), Words::of)))
                    .toList();
            all = all.and(request -> kinds.contains(request.kind()));
        }
        if (match.has("tag")) {
            List<String> tags = match.texts("tag");
            all = all.and(request -> tags.contains(request.tag()));
        }
        return all;
    }

    /** The listed usages as the bits that they have for a request's kind. */
    private static ToLongFunction<Request> usage(Fields match, String key) {
        List<Usage> usages = match.texts(key).stream()
                .map(name -> match.at(key, () -> usage(name)))
                .toList();
        long buffer = usages.stream().mapToLong(Usage::buffer).reduce(0, (a, b) -> a | b);
        long image = usages.stream().mapToLong(Usage::image).reduce(0, (a, b) -> a | b);
        return request -> request.kind().isImage() ? image : buffer;
    }

    private static Usage usage(String name) {
        return name.matches("\\d.*")
                ? new Usage(name, Sizes.parse(name), Sizes.parse(name))
                : Words.choose("usage", name, USAGES, Usage::name);
    }
}
