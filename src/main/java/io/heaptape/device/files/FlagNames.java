package io.heaptape.device.files;

import io.heaptape.internal.Fields;
import io.heaptape.internal.Sizes;
import io.heaptape.internal.Words;
import java.util.ArrayList;
import java.util.List;

/** The written names of a family of Vulkan bits. A bit that has no name is written in hexadecimal. */
public final class FlagNames {
    public static final FlagNames MEMORY = new FlagNames(
            "device-local",
            "host-visible",
            "host-coherent",
            "host-cached",
            "lazily-allocated",
            "protected",
            "device-coherent-amd",
            "device-uncached-amd",
            "rdma-capable-nv");
    public static final FlagNames HEAP =
            new FlagNames("device-local", "multi-instance", "seu-safe", "tile-memory-qcom");

    private final List<String> names;

    /** Names the bits from the lowest up. */
    public FlagNames(String... names) {
        this.names = List.of(names);
    }

    public List<String> of(int bits) {
        List<String> set = new ArrayList<>();
        for (int rest = bits; rest != 0; rest &= rest - 1) {
            int index = Integer.numberOfTrailingZeros(rest);
            set.add(index < names.size() ? names.get(index) : "0x" + Integer.toHexString(1 << index));
        }
        return set;
    }

    /** The bits as one phrase, such as {@code host-visible+host-cached}. */
    public String describe(int bits) {
        return bits == 0 ? "no flags" : String.join("+", of(bits));
    }

    /** Reads a list of names or numbers; an absent key is no bits. */
    public int read(Fields fields, String key) {
        int bits = 0;
        for (String name : fields.texts(key)) {
            bits |= fields.at(key, () -> bit(name));
        }
        return bits;
    }

    private int bit(String name) {
        if (name.matches("0x[0-9a-fA-F]{1,8}|\\d{1,9}")) {
            return (int) Sizes.parse(name);
        }
        return 1 << names.indexOf(Words.choose("flag", name, names, known -> known));
    }
}
