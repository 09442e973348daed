package io.heaptape.allocator.block;

import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Words;
import java.util.List;
import java.util.stream.Stream;

/** Chooses the size of a new block, by a chain of steps that starts from the request's size. */
record BlockPolicy(List<Step> steps) {
    /** Changes the size so far, given the request, the bytes that the pool has, and the device's granularity. */
    @FunctionalInterface
    interface Step {
        long apply(long size, long request, long poolBytes, long granularity);
    }

    /** The block's size. No step can take it below the request. */
    long blockSize(long request, long poolBytes, long granularity) {
        long size = request;
        for (Step step : steps) {
            size = Math.max(
                    request, Math.min(step.apply(size, request, poolBytes, granularity), DeviceProfile.MAX_BYTES));
        }
        return size;
    }

    static Step fixed(long bytes) {
        return (size, request, poolBytes, granularity) -> bytes;
    }

    /** At least a share of what the pool holds, so that the count of blocks grows only with the log of its size. */
    static Step expand(double factor) {
        return (size, request, poolBytes, granularity) -> Math.max(size, (long) (poolBytes * factor));
    }

    /** Whole pages, and at least a minimum. A page of 0 stands for {@code bufferImageGranularity}. */
    static Step pages(long page, long minimum) {
        return (size, request, poolBytes, granularity) -> {
            long unit = page == 0 ? granularity : page;
            return (Math.max(size, minimum) + unit - 1) / unit * unit;
        };
    }

    /**
     * The request's own size, if that is more than a share of the size so far. What a large request left over would fill
     * with small allocations, which would then pin the block long after the large one had gone.
     */
    static Step snug(double share) {
        return (size, request, poolBytes, granularity) -> request > size * share ? request : size;
    }

    /**
     * Starts at {@code first}, and doubles while the doubled size is within {@code share} of the pool's bytes, or the
     * block would hold fewer than {@code requests} requests of this size.
     */
    static Step doubling(long first, double share, double requests) {
        return (size, request, poolBytes, granularity) -> {
            long doubled = first;
            while (doubled < DeviceProfile.MAX_BYTES
                    && (2.0 * doubled <= share * poolBytes || doubled < requests * request)) {
                doubled *= 2;
            }
            return doubled;
        };
    }

    static Step atMost(long bytes) {
        return (size, request, poolBytes, granularity) -> Math.min(size, bytes);
    }

    /** Reads steps joined by {@code +}, each a name and its values joined by {@code :}. The place is for errors. */
    static BlockPolicy parse(String text, String place) {
        return new BlockPolicy(
                Stream.of(text.split("\\+", -1)).map(step -> step(step, place)).toList());
    }

    private static Step step(String text, String place) {
        String[] words = text.split(":", -1);
        Fields values = new Fields(place + ": policy " + Words.quote(text), 0);
        String name = values.checked(() -> Words.choose(
                "step",
                words[0],
                List.of("none", "fixed", "expand", "pages", "at-most", "snug", "double"),
                known -> known));
        List<String> keys = switch (name) {
            case "none" -> List.of();
            case "expand", "snug" -> List.of("factor");
            case "pages" -> List.of("page", "minimum");
            case "double" -> List.of("size", "share", "requests");
            default -> List.of("size");
        };
        if (words.length - 1 > keys.size()) {
            throw values.error("takes " + Words.count(keys.size(), "value"));
        }
        for (int i = 1; i < words.length; i++) {
            if (!words[i].isBlank()) {
                values.put(keys.get(i - 1), words[i]);
            }
        }
        return switch (name) {
            case "none" -> (size, request, poolBytes, granularity) -> size;
            case "expand" -> expand(values.factor("factor", 1));
            case "pages" -> pages(BlockSettings.size(values, "page", 0), BlockSettings.size(values, "minimum", 0));
            case "snug" -> snug(values.factor("factor", BlockSettings.SNUG));
            case "double" ->
                doubling(
                        values.between("size", 1, DeviceProfile.MAX_BYTES),
                        values.factor("share", 1),
                        values.factor("requests", 0));
            case "fixed" -> fixed(values.between("size", 1, DeviceProfile.MAX_BYTES));
            default -> atMost(values.between("size", 1, DeviceProfile.MAX_BYTES));
        };
    }
}
