package io.heaptape.replay.driver;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heaptape.HeaptapeException;
import io.heaptape.allocator.Request;
import io.heaptape.allocator.config.RequestJson;
import io.heaptape.device.DeviceException;
import io.heaptape.device.real.Gpus;
import io.heaptape.device.real.MemoryRequirements;
import io.heaptape.device.real.RealDevice;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.lwjgl.vulkan.VK10;

/**
 * The process that a driver is loaded in. It writes a line with the GPU, and then reads requests, a line each, and
 * answers each with the driver's requirements, or with {@code {}} if the GPU cannot have such a resource.
 */
public final class DriverProcess {
    private DriverProcess() {}

    public static void main(String[] args) throws IOException {
        try (RealDevice device = Gpus.open("0", false)) {
            say(Map.of("gpu", Gpus.describe("0").file(), "version", Gpus.mesaVersion("0")));
            BufferedReader in = new BufferedReader(new InputStreamReader(System.in, UTF_8));
            for (String line = in.readLine(); line != null; line = in.readLine()) {
                say(answer(device, RequestJson.read(Json.parse(line, "request", 0))));
            }
        } catch (HeaptapeException e) {
            System.err.println(
                    e.getCause() instanceof DeviceException cause && cause.result() == VK10.VK_ERROR_INCOMPATIBLE_DRIVER
                            ? "the driver does not know this GPU; a newer Mesa may"
                            : e.getMessage());
            System.exit(2);
        }
    }

    private static void say(Map<String, Object> line) {
        System.out.println(Json.line(line));
        System.out.flush();
    }

    private static Map<String, Object> answer(RealDevice device, Request request) {
        RealDevice.Resource resource = device.create(
                request.kind(), request.usage(), Objects.requireNonNull(request.createInfo()), request.imageExtras());
        if (resource == null) {
            return Map.of();
        }
        device.destroy(resource);
        MemoryRequirements demands = resource.demands();
        return Map.of(
                "size",
                demands.size(),
                "alignment",
                demands.alignment(),
                "typeBits",
                Integer.toUnsignedLong(demands.typeBits()),
                "prefers",
                demands.prefersDedicated(),
                "requires",
                demands.requiresDedicated());
    }

    static Optional<MemoryRequirements> read(Fields answer) {
        return answer.has("size")
                ? Optional.of(new MemoryRequirements(
                        answer.number("size"),
                        answer.number("alignment"),
                        answer.bits("typeBits"),
                        answer.flag("prefers"),
                        answer.flag("requires")))
                : Optional.empty();
    }
}
