package io.heaptape.trace.tape;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.Request.Dedicated;
import io.heaptape.allocator.Request.HostAccess;
import io.heaptape.allocator.VmaParameters;
import io.heaptape.device.CreateInfo;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Kind;
import io.heaptape.trace.Event;
import io.heaptape.trace.Header;
import io.heaptape.trace.proto.Wire;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** Converts headers and requests to and from their protobuf messages. */
final class Messages {
    // Each list is in the order of the enum's numbers in heaptape.proto.
    private static final List<Kind> KINDS = List.of(Kind.BUFFER, Kind.LINEAR_IMAGE, Kind.OPTIMAL_IMAGE, Kind.UNKNOWN);
    private static final List<HostAccess> ACCESSES =
            List.of(HostAccess.NONE, HostAccess.SEQUENTIAL_WRITE, HostAccess.RANDOM);
    private static final List<Dedicated> DEDICATED = List.of(Dedicated.NO, Dedicated.PREFERRED, Dedicated.REQUIRED);

    private Messages() {}

    /** Only an engine can give longer text, and recording must not fail over it. */
    static String capped(String text) {
        return text.length() <= Event.MAX_TEXT ? text : text.substring(0, Event.MAX_TEXT);
    }

    /** A value that only a newer writer knows is read as the most cautious one. */
    static <T> T known(List<T> values, int number, T cautious) {
        return number >= 0 && number < values.size() ? values.get(number) : cautious;
    }

    static Wire.Header encode(Header header) {
        Wire.Header.Builder message = Wire.Header.newBuilder()
                .setSource(capped(header.source()))
                .setProgram(capped(header.program()))
                .setAllocator(capped(header.allocator()))
                .setAllocatorVersion(capped(header.allocatorVersion()))
                .setSynthetic(header.synthetic())
                .setRawBinds(header.rawBinds())
                .setAssumedMapped(header.assumedMapped());
        if (header.device() != null) {
            message.setDevice(encode(header.device()));
        }
        return message.build();
    }

    private static Wire.Device encode(DeviceProfile profile) {
        DeviceProfile.Limits limits = profile.limits();
        Wire.Device.Builder message = Wire.Device.newBuilder()
                .setName(capped(profile.name()))
                .setBufferImageGranularity(limits.bufferImageGranularity())
                .setNonCoherentAtomSize(limits.nonCoherentAtomSize())
                .setMaxMemoryAllocationCount(limits.maxMemoryAllocationCount())
                .setMaxMemoryAllocationSize(limits.maxMemoryAllocationSize() % DeviceProfile.MAX_BYTES);
        profile.heaps()
                .forEach(heap -> message.addHeapsBuilder().setSize(heap.size()).setFlags(heap.flags()));
        profile.types()
                .forEach(type -> message.addTypesBuilder().setHeap(type.heap()).setFlags(type.flags()));
        new TreeMap<>(profile.leastAlignments())
                .forEach((kind, least) -> message.addLeastAlignmentsBuilder()
                        .setKindValue(KINDS.indexOf(kind))
                        .setAlignment(least));
        return message.build();
    }

    static Wire.Request encode(Request request) {
        Wire.Request.Builder message = Wire.Request.newBuilder()
                .setAlignment(request.alignment())
                .setTypeBits(request.typeBits())
                .setKindValue(KINDS.indexOf(request.kind()))
                .setRequired(request.required())
                .setPreferred(request.preferred())
                .setUnwanted(request.unwanted())
                .setHostAccessValue(ACCESSES.indexOf(request.hostAccess()))
                .setUsage(request.usage())
                .setDedicatedValue(DEDICATED.indexOf(request.dedicated()))
                .setUpper(request.upper())
                .setTag(capped(request.tag()))
                .setName(capped(request.name()))
                .setInferred(request.inferred())
                .setSite(capped(request.site()));
        VmaParameters vma = request.vma();
        if (vma != null) {
            message.setVma(Wire.Request.Vma.newBuilder()
                    .setUsage(vma.usage())
                    .setFlags(vma.flags())
                    .setRequiredFlags(vma.requiredFlags())
                    .setPreferredFlags(vma.preferredFlags())
                    .setPool(vma.pool())
                    .setForResource(vma.forResource()));
        }
        if (request.createInfo() instanceof CreateInfo.Buffer buffer) {
            message.setBuffer(
                    Wire.Request.Buffer.newBuilder().setSize(buffer.size()).setFlags(buffer.flags()));
        } else if (request.createInfo() instanceof CreateInfo.Image image) {
            message.setImage(Wire.Request.Image.newBuilder()
                    .setType(image.type())
                    .setFormat(image.format())
                    .setWidth(image.width())
                    .setHeight(image.height())
                    .setDepth(image.depth())
                    .setMipLevels(image.mipLevels())
                    .setArrayLayers(image.arrayLayers())
                    .setSamples(image.samples())
                    .setFlags(image.flags())
                    .addAllViewFormats(request.imageExtras().viewFormats())
                    .setStencilUsage(request.imageExtras().stencilUsage())
                    .setHandleTypes(request.imageExtras().handleTypes())
                    .setConcurrent(request.imageExtras().concurrent()));
        }
        return message.build();
    }

    static Header decode(Wire.Header message) {
        return new Header(
                message.getSource(),
                message.getProgram(),
                message.hasDevice() ? decode(message.getDevice()) : null,
                message.getAllocator(),
                message.getAllocatorVersion(),
                message.getSynthetic(),
                message.getRawBinds(),
                message.getAssumedMapped());
    }

    private static DeviceProfile decode(Wire.Device message) {
        Map<Kind, Long> least = new EnumMap<>(Kind.class);
        message.getLeastAlignmentsList()
                .forEach(entry -> least.put(known(KINDS, entry.getKindValue(), Kind.UNKNOWN), entry.getAlignment()));
        long maxSize = message.getMaxMemoryAllocationSize();
        return new DeviceProfile(
                message.getName(),
                message.getHeapsList().stream()
                        .map(heap -> new DeviceProfile.Heap(heap.getSize(), heap.getFlags()))
                        .toList(),
                message.getTypesList().stream()
                        .map(type -> new DeviceProfile.MemoryType(type.getHeap(), type.getFlags()))
                        .toList(),
                new DeviceProfile.Limits(
                        message.getBufferImageGranularity(),
                        message.getNonCoherentAtomSize(),
                        message.getMaxMemoryAllocationCount(),
                        maxSize <= 0 ? DeviceProfile.MAX_BYTES : maxSize),
                least);
    }

    /** A request of size 1. */
    static Request decode(Wire.Request message) {
        Request.Builder request = Request.builder(1)
                .alignment(message.getAlignment())
                .typeBits(message.getTypeBits())
                .kind(known(KINDS, message.getKindValue(), Kind.UNKNOWN))
                .required(message.getRequired())
                .preferred(message.getPreferred())
                .unwanted(message.getUnwanted())
                .hostAccess(known(ACCESSES, message.getHostAccessValue(), HostAccess.RANDOM))
                .usage(message.getUsage())
                .dedicated(known(DEDICATED, message.getDedicatedValue(), Dedicated.REQUIRED))
                .upper(message.getUpper())
                .tag(message.getTag())
                .name(message.getName())
                .inferred(message.getInferred())
                .site(message.getSite());
        if (message.hasVma()) {
            Wire.Request.Vma vma = message.getVma();
            request.vma(new VmaParameters(
                    vma.getUsage(),
                    vma.getFlags(),
                    vma.getRequiredFlags(),
                    vma.getPreferredFlags(),
                    vma.getPool(),
                    vma.getForResource()));
        }
        if (message.hasBuffer()) {
            request.createInfo(new CreateInfo.Buffer(
                    message.getBuffer().getSize(), message.getBuffer().getFlags()));
        } else if (message.hasImage()) {
            Wire.Request.Image image = message.getImage();
            request.createInfo(new CreateInfo.Image(
                    image.getType(),
                    image.getFormat(),
                    image.getWidth(),
                    image.getHeight(),
                    image.getDepth(),
                    image.getMipLevels(),
                    image.getArrayLayers(),
                    image.getSamples(),
                    image.getFlags()));
            request.imageExtras(new CreateInfo.ImageExtras(
                    image.getViewFormatsList(),
                    image.getStencilUsage(),
                    image.getHandleTypes(),
                    image.getConcurrent()));
        }
        return request.build();
    }
}
