package io.heaptape.replay.group;

import io.heaptape.allocator.Request;
import io.heaptape.device.CreateInfo;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Says which group an allocation belongs to. Making a name takes a while, so it remembers the latest. */
public final class GroupNamer {
    /**
     * An allocation's name at three levels of detail: exact, with numbers masked, and with asset file names masked too.
     * Allocations with the same {@code key} form a group, which is shown by the most detailed name that they all share.
     */
    public record Names(String exact, String numberless, String key) {
        public static Names of(String text) {
            return new Names(text, text, text);
        }

        /** The names that this and another allocation of its group have in common. */
        public Names and(Names other) {
            return exact.equals(other.exact)
                    ? this
                    : numberless.equals(other.numberless) ? new Names(numberless, numberless, key) : of(key);
        }
    }

    /** A name shared by fewer allocations than this is treated as unique to each. */
    public static final int FAMILY = 4;

    private static final int REMEMBERED = 1 << 12;

    private static final Pattern NUMBER = Pattern.compile(
            "(?i)0x[0-9a-f]++|(?<![a-z0-9])(?=[a-f]{0,40}+\\d)[0-9a-f]{8,}+(?:-[0-9a-f]{4,}+){0,4}(?![a-z0-9])|(?<!\\.ktx)\\d++");

    /** Only the endings of assets, since "gbuffer.depth" is no file. */
    private static final Pattern FILE = Pattern.compile(
            "(?i)(?<![^\\s/\\\\:])[^\\s/\\\\:]+"
                    + "(\\.(?:png|jpe?g|dds|ktx2?|tga|bmp|exr|hdr|tiff?|webp|basis|astc|gif|psd|tex|obj|fbx|gltf|glb|dae|ply|stl|mesh|bin|dat|ttf|otf))\\b");

    private final Map<String, Names> folded = new HashMap<>();
    private final Map<Purpose.Key, Names> purposes = new HashMap<>();

    /**
     * The names of an allocation's group, from its call site, or else its tag, or else its name, or else its purpose.
     */
    public Names of(Claim claim) {
        Request request = claim.request();
        String text = request.tag().isEmpty() ? claim.name() : request.tag();
        if (!request.site().isEmpty()) {
            return Names.of(request.site());
        } else if (text.isEmpty()) {
            return byPurpose(request);
        }
        if (folded.size() == REMEMBERED) {
            folded.clear();
        }
        return folded.computeIfAbsent(
                text,
                exact -> new Names(
                        exact, numberless(exact), numberless(FILE.matcher(exact).replaceAll("*$1"))));
    }

    private Names byPurpose(Request request) {
        if (purposes.size() == REMEMBERED) {
            purposes.clear();
        }
        return purposes.computeIfAbsent(Purpose.Key.of(request), unused -> Names.of(Purpose.of(request)));
    }

    /** As {@link #of}, but images grouped by purpose get one group whatever their size and format. */
    public Names family(Claim claim) {
        Request request = claim.request();
        return request.createInfo() instanceof CreateInfo.Image && goesByPurpose(claim)
                ? Names.of(Purpose.role(request) + " of many sizes")
                : of(claim);
    }

    /**
     * The wider group, by purpose, for allocations that each have a different name or tag. Null for an allocation with
     * neither, or with a call site.
     */
    public static @Nullable Names ofAnyName(Claim claim) {
        return goesByPurpose(claim) || !claim.request().site().isEmpty()
                ? null
                : Names.of(Purpose.role(claim.request()) + " of many names");
    }

    private static boolean goesByPurpose(Claim claim) {
        return claim.request().site().isEmpty()
                && claim.request().tag().isEmpty()
                && claim.name().isEmpty();
    }

    private static String numberless(String text) {
        return NUMBER.matcher(text).replaceAll("#");
    }

    /** The wider group of an attachment that goes by its purpose, or null. */
    static @Nullable Names ofAnySize(Claim claim) {
        String words = goesByPurpose(claim) ? Purpose.ofAnySize(claim.request()) : null;
        return words == null ? null : Names.of(words);
    }
}
