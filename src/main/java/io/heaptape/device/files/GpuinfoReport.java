package io.heaptape.device.files;

import io.heaptape.device.DeviceProfile;
import io.heaptape.internal.Fields;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;

/** Reads a report of vulkan.gpuinfo.org, whose numbers come as hexadecimal text, decimal text or numbers. */
final class GpuinfoReport {
    private GpuinfoReport() {}

    static boolean is(Fields json) {
        return json.has("properties") || json.has("memory");
    }

    static Gpu read(Fields report, String defaultName) {
        Fields properties = report.object("properties");
        List<String> remarks = new ArrayList<>();
        DeviceProfile profile = DeviceJson.fromVulkan(
                properties.text("deviceName", defaultName),
                report.objectOrEmpty("memory"),
                DeviceJson.reportedLimits(properties.object("limits"), maxSize(report), remarks::add),
                remarks::add);
        return Gpu.reported(profile, properties.text("deviceType", ""), remarks);
    }

    /** Reports have it among the core 1.1 properties, or those of the maintenance extension, or not at all. */
    private static long maxSize(Fields report) {
        Fields core = report.objectOrEmpty("core11").objectOrEmpty("properties");
        LongStream stated = LongStream.concat(
                core.has(DeviceJson.MAX_SIZE)
                        ? LongStream.of(DeviceJson.clampedSize(core, DeviceJson.MAX_SIZE))
                        : LongStream.empty(),
                report.objectOrEmpty("extended").objects("deviceproperties2").stream()
                        .filter(property -> property.text("name", "").equals(DeviceJson.MAX_SIZE))
                        .mapToLong(property -> DeviceJson.clampedSize(property, "value")));
        return stated.filter(size -> size > 0).findFirst().orElse(DeviceProfile.MAX_BYTES);
    }
}
