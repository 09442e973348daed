package io.heaptape.allocator;

import io.heaptape.device.CreateInfo;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.device.MemoryFlags;
import io.heaptape.internal.Words;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What an engine wants of memory. It states intent, so that it means something on every device. */
public final class Request {
    /** How the host will use the memory. Any use requires a host-visible type. */
    public enum HostAccess {
        NONE,
        SEQUENTIAL_WRITE,
        RANDOM
    }

    /** Whether the resource should have a block to itself. */
    public enum Dedicated {
        NO,
        PREFERRED,
        REQUIRED
    }

    /** Type bits that allow every memory type. */
    public static final int ANY_TYPE = -1;

    private final long size;
    private final long alignment;
    private final int typeBits;
    private final Kind kind;
    private final int required;
    private final int preferred;
    private final int unwanted;
    private final HostAccess hostAccess;
    private final long usage;
    private final Dedicated dedicated;
    private final boolean upper;
    private final String tag;
    private final String name;
    private final boolean inferred;
    private final @Nullable CreateInfo createInfo;
    private final long handle;
    private final String site;
    private final @Nullable VmaParameters vma;

    private Request(Builder b) {
        if (b.size <= 0) {
            throw new IllegalArgumentException("the size must be at least 1, not " + b.size);
        }
        if (b.alignment <= 0 || b.alignment > DeviceProfile.MAX_BYTES || Long.bitCount(b.alignment) != 1) {
            throw new IllegalArgumentException("the alignment must be a power of two up to 2^50, not " + b.alignment);
        }
        size = b.size;
        alignment = b.alignment;
        typeBits = b.typeBits;
        kind = b.kind;
        required = b.required;
        preferred = b.preferred;
        unwanted = b.unwanted;
        hostAccess = b.hostAccess;
        usage = b.usage;
        dedicated = b.dedicated;
        upper = b.upper;
        tag = b.tag;
        name = b.name;
        inferred = b.inferred;
        createInfo = b.createInfo;
        handle = b.handle;
        site = b.site;
        vma = b.vma;
    }

    /** Starts a request for a buffer of this many bytes, with alignment 1, in any memory type. */
    public static Builder builder(long size) {
        return new Builder().size(size);
    }

    /** Starts a request that is a copy of this one. */
    public Builder toBuilder() {
        return builder(size)
                .alignment(alignment)
                .typeBits(typeBits)
                .kind(kind)
                .required(required)
                .preferred(preferred)
                .unwanted(unwanted)
                .hostAccess(hostAccess)
                .usage(usage)
                .dedicated(dedicated)
                .upper(upper)
                .tag(tag)
                .name(name)
                .inferred(inferred)
                .createInfo(createInfo)
                .handle(handle)
                .site(site)
                .vma(vma);
    }

    public long size() {
        return size;
    }

    public long alignment() {
        return alignment;
    }

    /** {@code memoryTypeBits}: bit i allows memory type i. */
    public int typeBits() {
        return typeBits;
    }

    public Kind kind() {
        return kind;
    }

    /** The {@link MemoryFlags} that the type must have. */
    public int required() {
        return required;
    }

    /** The {@link MemoryFlags} that the type should have. */
    public int preferred() {
        return preferred;
    }

    /** The {@link MemoryFlags} that the type should lack. */
    public int unwanted() {
        return unwanted;
    }

    /** Every flag that is required, preferred, or implied by host access. */
    public int wanted() {
        return required | preferred | (hostAccess == HostAccess.NONE ? 0 : MemoryFlags.HOST_VISIBLE);
    }

    public HostAccess hostAccess() {
        return hostAccess;
    }

    /** {@code VkBufferUsageFlags} or {@code VkImageUsageFlags}, by kind. */
    public long usage() {
        return usage;
    }

    public Dedicated dedicated() {
        return dedicated;
    }

    /** Whether this belongs at the upper end of a double stack. Strategies that have none ignore it. */
    public boolean upper() {
        return upper;
    }

    /** A category of the engine's choosing, or empty. */
    public String tag() {
        return tag;
    }

    /** The resource's name for reports, or empty. */
    public String name() {
        return name;
    }

    /** Whether the flags and host access were inferred rather than stated by the engine. */
    public boolean inferred() {
        return inferred;
    }

    public @Nullable CreateInfo createInfo() {
        return createInfo;
    }

    /** The {@code VkBuffer} or {@code VkImage}, which a dedicated block is tied to, or 0. It is never recorded. */
    public long handle() {
        return handle;
    }

    /** Where in the engine's code the request was made, or empty. */
    public String site() {
        return site;
    }

    /** What the engine gave VMA, if it used that. Other allocators go by the intent alone. */
    public @Nullable VmaParameters vma() {
        return vma;
    }

    /** What to tie a dedicated block to, if the request has a handle of a known kind. */
    public Device.@Nullable Dedication dedication() {
        return handle == 0 || kind == Kind.UNKNOWN ? null : new Device.Dedication(handle, kind.isImage());
    }

    /** Requests are equal when they ask for the same, whatever their handles. */
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Request r
                && size == r.size
                && alignment == r.alignment
                && typeBits == r.typeBits
                && kind == r.kind
                && required == r.required
                && preferred == r.preferred
                && unwanted == r.unwanted
                && hostAccess == r.hostAccess
                && usage == r.usage
                && dedicated == r.dedicated
                && upper == r.upper
                && tag.equals(r.tag)
                && name.equals(r.name)
                && inferred == r.inferred
                && site.equals(r.site)
                && Objects.equals(vma, r.vma)
                && Objects.equals(createInfo, r.createInfo);
    }

    @Override
    public int hashCode() {
        long numbers = ((size * 31 + alignment) * 31 + usage) * 31 + (required ^ (preferred << 9) ^ (typeBits << 18));
        return ((Long.hashCode(numbers) * 31 + name.hashCode()) * 31 + tag.hashCode()) * 31
                + Objects.hashCode(createInfo);
    }

    @Override
    public String toString() {
        return (name.isEmpty() ? "" : Words.quote(name) + " ") + "(" + Words.of(kind) + ", " + size + " B)";
    }

    /** Builds a request. Each method sets the property of its name. */
    public static final class Builder {
        private long size;
        private long alignment = 1;
        private int typeBits = ANY_TYPE;
        private Kind kind = Kind.BUFFER;
        private int required;
        private int preferred;
        private int unwanted;
        private HostAccess hostAccess = HostAccess.NONE;
        private long usage;
        private Dedicated dedicated = Dedicated.NO;
        private boolean upper;
        private String tag = "";
        private String name = "";
        private boolean inferred;
        private @Nullable CreateInfo createInfo;
        private long handle;
        private String site = "";
        private @Nullable VmaParameters vma;

        private Builder() {}

        public Builder size(long value) {
            size = value;
            return this;
        }

        public Builder alignment(long value) {
            alignment = value;
            return this;
        }

        public Builder typeBits(int value) {
            typeBits = value;
            return this;
        }

        public Builder kind(Kind value) {
            kind = value;
            return this;
        }

        public Builder required(int value) {
            required = value;
            return this;
        }

        public Builder preferred(int value) {
            preferred = value;
            return this;
        }

        public Builder unwanted(int value) {
            unwanted = value;
            return this;
        }

        public Builder hostAccess(HostAccess value) {
            hostAccess = value;
            return this;
        }

        public Builder usage(long value) {
            usage = value;
            return this;
        }

        public Builder dedicated(Dedicated value) {
            dedicated = value;
            return this;
        }

        public Builder upper(boolean value) {
            upper = value;
            return this;
        }

        public Builder tag(String value) {
            tag = value;
            return this;
        }

        public Builder name(String value) {
            name = value;
            return this;
        }

        public Builder inferred(boolean value) {
            inferred = value;
            return this;
        }

        public Builder createInfo(@Nullable CreateInfo value) {
            createInfo = value;
            return this;
        }

        public Builder handle(long value) {
            handle = value;
            return this;
        }

        public Builder site(String value) {
            site = value;
            return this;
        }

        public Builder vma(@Nullable VmaParameters value) {
            vma = value;
            return this;
        }

        /**
         * The request.
         *
         * @throws IllegalArgumentException if the size is not positive or the alignment is not a power of two
         */
        public Request build() {
            return new Request(this);
        }
    }
}
