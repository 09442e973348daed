package io.heaptape.importer;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import io.heaptape.internal.TextInput;
import io.heaptape.trace.Header;
import io.heaptape.trace.TraceWriter;
import java.util.regex.Pattern;

/** Reads what GFXReconstruct's {@code gfxrecon-convert} writes: the JSON Lines of 0.9, and the JSON and JSON Lines of 1.x. */
final class GfxReconstructImporter implements Importer {
    private static final Pattern START =
            Pattern.compile("\\[?\\s*\\{\\s*\"(header\"\\s*:\\s*\\{|(index|vkFunc|function|annotation)\")");

    /**
     * Calls that have nothing to do with memory are most of a capture. They are not even parsed, since the converter
     * writes floats such as a depth of "nan" in a way that is not JSON.
     */
    private static final Pattern IRRELEVANT = Pattern.compile(
            "\\{\\s*\"index\":\\s*\\d+,\\s*\"(vkFunc|function)\":\\s*\\{\\s*\"name\":\\s*\"vk"
                    + "(?!\\w*(Memory|Present|ObjectName|Sparse|DeviceProperties)|(Create|Destroy)(Buffer|Image|Device|Instance)\")");

    /** The log lines that tell of nothing lost: progress, and floats that JSON has no way to write. */
    private static final Pattern HARMLESS = Pattern.compile("INFO|DEBUG|WARNING - Converting (a NAN|an infinity)");

    @Override
    public String format() {
        return "GFXReconstruct JSON";
    }

    @Override
    public boolean recognises(String start) {
        return start.startsWith(JsonObjects.LOG) || START.matcher(start).lookingAt();
    }

    @Override
    public Summary read(TextInput input, TraceWriter events) {
        long[] thread = new long[1];
        CapturedCalls calls = new CapturedCalls(event -> events.write(event, thread[0], 0));
        String version = "";
        String capture = "";
        boolean any = false;
        JsonObjects objects = new JsonObjects(input, message -> {
            if (!HARMLESS.matcher(message).lookingAt()) {
                calls.landmarks.gap("gfxrecon-convert said: " + message);
            }
        });
        for (String text = objects.next(); text != null; text = objects.next()) {
            if (IRRELEVANT.matcher(text).lookingAt() && text.endsWith("}")) {
                any = true;
                continue;
            }
            Fields object = Json.parse(text, input.name(), objects.line());
            Fields call = object.objectOrEmpty(object.has("vkFunc") ? "vkFunc" : "function");
            if (call.text("name", "").startsWith("vk")) {
                any = true;
                thread[0] = call.number("thread", 0);
                calls.take(call);
            } else if (object.has("meta")) {
                calls.noted(object.object("meta"));
            } else if (object.has("frame")) {
                // The layer also writes these for programs that end their frames without a present.
                calls.landmarks.frame(false);
            } else if (object.has("header")) {
                version = " "
                        + object.object("header").text("gfxrecon-version", "").split("[- ]", 2)[0];
                capture = object.object("header").text("source-path", "").replaceFirst("(?s)^.*[/\\\\]", "");
            }
        }
        if (!any) {
            throw new HeaptapeException(input.name(), "is a GFXReconstruct capture with no Vulkan calls");
        }
        calls.finish();
        String program =
                calls.program().isEmpty() ? capture.replaceFirst("(_\\d{8}T\\d{6})?\\.gfxr$", "") : calls.program();
        return new Summary(
                new Header(("gfxreconstruct" + version).strip(), program, calls.device(), "", "", false),
                calls::withIntent);
    }
}
