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

    /** All but the size and handle. A trace has few distinct ones, which its requests share. */
    private record Traits(
            long alignment,
            int typeBits,
            Kind kind,
            int required,
            int preferred,
            int unwanted,
            HostAccess hostAccess,
            long usage,
            Dedicated dedicated,
            boolean upper,
            String tag,
            String name,
            boolean inferred,
            @Nullable CreateInfo createInfo,
            CreateInfo.ImageExtras imageExtras,
            String site,
            @Nullable VmaParameters vma) {}

    private final long size;
    private final Traits traits;
    private final long handle;

    private Request(long size, Traits traits, long handle) {
        if (size <= 0) {
            throw new IllegalArgumentException("the size must be at least 1, not " + size);
        }
        this.size = size;
        this.traits = traits;
        this.handle = handle;
    }

    /** Starts a request for a buffer of this many bytes, with alignment 1, in any memory type. */
    public static Builder builder(long size) {
        return new Builder().size(size);
    }

    /** This request with another size. */
    public Request withSize(long newSize) {
        return new Request(newSize, traits, handle);
    }

    /** Starts a request that is a copy of this one. */
    public Builder toBuilder() {
        return builder(size)
                .alignment(traits.alignment)
                .typeBits(traits.typeBits)
                .kind(traits.kind)
                .required(traits.required)
                .preferred(traits.preferred)
                .unwanted(traits.unwanted)
                .hostAccess(traits.hostAccess)
                .usage(traits.usage)
                .dedicated(traits.dedicated)
                .upper(traits.upper)
                .tag(traits.tag)
                .name(traits.name)
                .inferred(traits.inferred)
                .createInfo(traits.createInfo)
                .imageExtras(traits.imageExtras)
                .handle(handle)
                .site(traits.site)
                .vma(traits.vma);
    }

    public long size() {
        return size;
    }

    public long alignment() {
        return traits.alignment;
    }

    /** {@code memoryTypeBits}: bit i allows memory type i. */
    public int typeBits() {
        return traits.typeBits;
    }

    public Kind kind() {
        return traits.kind;
    }

    /** The {@link MemoryFlags} that the type must have. */
    public int required() {
        return traits.required;
    }

    /** The {@link MemoryFlags} that the type should have. */
    public int preferred() {
        return traits.preferred;
    }

    /** The {@link MemoryFlags} that the type should lack. */
    public int unwanted() {
        return traits.unwanted;
    }

    /** Every flag that is required, preferred, or implied by host access. */
    public int wanted() {
        return traits.required
                | traits.preferred
                | (traits.hostAccess == HostAccess.NONE ? 0 : MemoryFlags.HOST_VISIBLE);
    }

    public HostAccess hostAccess() {
        return traits.hostAccess;
    }

    /** {@code VkBufferUsageFlags} or {@code VkImageUsageFlags}, by kind. */
    public long usage() {
        return traits.usage;
    }

    public Dedicated dedicated() {
        return traits.dedicated;
    }

    /** Whether this belongs at the upper end of a double stack. Strategies that have none ignore it. */
    public boolean upper() {
        return traits.upper;
    }

    /** A category of the engine's choosing, or empty. */
    public String tag() {
        return traits.tag;
    }

    /** The resource's name for reports, or empty. */
    public String name() {
        return traits.name;
    }

    /** Whether the flags and host access were inferred rather than stated by the engine. */
    public boolean inferred() {
        return traits.inferred;
    }

    public @Nullable CreateInfo createInfo() {
        return traits.createInfo;
    }

    /** The rest of an image's create-info. It is recorded only beside that. */
    public CreateInfo.ImageExtras imageExtras() {
        return traits.imageExtras;
    }

    /**
     * The {@code VkBuffer} or {@code VkImage}, which a dedicated block is tied to, or 0. It is never recorded. Vulkan
     * lets nothing else be bound to such a block, so memory that will be aliased must have 0.
     */
    public long handle() {
        return handle;
    }

    /** Where in the engine's code the request was made, or empty. */
    public String site() {
        return traits.site;
    }

    /** What the engine gave VMA, if it used that. Other allocators go by the intent alone. */
    public @Nullable VmaParameters vma() {
        return traits.vma;
    }

    /** What to tie a dedicated block to, if the request has a handle of a known kind. */
    public Device.@Nullable Dedication dedication() {
        return handle == 0 || traits.kind == Kind.UNKNOWN ? null : new Device.Dedication(handle, traits.kind.isImage());
    }

    /** Requests are equal when they ask for the same, whatever their handles. */
    @Override
    @SuppressWarnings("ReferenceEquality") // Most equal traits are one object.
    public boolean equals(@Nullable Object other) {
        return other instanceof Request r && size == r.size && (traits == r.traits || traits.equals(r.traits));
    }

    /** Hashes only the properties that tell most requests apart. */
    @Override
    public int hashCode() {
        return 31 * Long.hashCode(size ^ traits.alignment << 40 ^ traits.usage << 20)
                + traits.name.hashCode()
                + traits.tag.hashCode()
                + traits.site.hashCode()
                + Objects.hashCode(traits.createInfo);
    }

    @Override
    public String toString() {
        return (traits.name.isEmpty() ? "" : Words.quote(traits.name) + " ") + "(" + Words.of(traits.kind) + ", " + size
                + " B)";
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
        private CreateInfo.ImageExtras imageExtras = CreateInfo.ImageExtras.NONE;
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

        public Builder imageExtras(CreateInfo.ImageExtras value) {
            imageExtras = value;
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
            if (alignment <= 0 || alignment > DeviceProfile.MAX_BYTES || Long.bitCount(alignment) != 1) {
                throw new IllegalArgumentException("the alignment must be a power of two up to 2^50, not " + alignment);
            }
            return new Request(
                    size,
                    new Traits(
                            alignment,
                            typeBits,
                            kind,
                            required,
                            preferred,
                            unwanted,
                            hostAccess,
                            usage,
                            dedicated,
                            upper,
                            tag,
                            name,
                            inferred,
                            createInfo,
                            imageExtras,
                            site,
                            vma),
                    handle);
        }
    }
}
