package io.heaptape.importer;

import io.heaptape.HeaptapeException;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import io.heaptape.internal.TextInput;
import io.heaptape.trace.Header;
import io.heaptape.trace.TraceWriter;
import java.util.regex.Pattern;

/** Reads the JSON Lines of GFXReconstruct 0.9's {@code gfxrecon-convert}. */
final class GfxReconstructImporter implements Importer {
    private static final Pattern START =
            Pattern.compile("\\{\\s*\"(header\"\\s*:\\s*\\{|index\"|vkFunc\"|annotation\")");

    /**
     * Calls that have nothing to do with memory are most of a capture. They are not even parsed, since the converter
     * writes floats such as a depth of "nan" in a way that is not JSON.
     */
    private static final Pattern IRRELEVANT = Pattern.compile(
            "\\{\"index\":\\d+,\"vkFunc\":\\{\"name\":\"vk(?!\\w*(Memory|Present|ObjectName|Sparse|DeviceProperties)|(Create|Destroy)(Buffer|Image|Device|Instance)\")");

    @Override
    public String format() {
        return "GFXReconstruct JSON Lines";
    }

    @Override
    public boolean recognises(String start) {
        return START.matcher(start).lookingAt();
    }

    @Override
    public Summary read(TextInput input, TraceWriter events) {
        CapturedCalls calls = new CapturedCalls(events::write);
        String version = "";
        String capture = "";
        boolean any = false;
        for (String text = input.nextFilledLine(); text != null; text = input.nextFilledLine()) {
            if (IRRELEVANT.matcher(text).lookingAt() && text.stripTrailing().endsWith("}")) {
                any = true;
                continue;
            }
            Fields line = Json.parse(text, input.name(), input.line());
            if (line.has("vkFunc")) {
                any = true;
                calls.take(line.object("vkFunc"));
            } else if (line.has("header")) {
                version =
                        " " + line.object("header").text("gfxrecon-version", "").split("[- ]", 2)[0];
                capture = line.object("header").text("source-path", "").replaceFirst("(?s).*[/\\\\]", "");
            }
        }
        if (!any) {
            throw new HeaptapeException(
                    input.name(), "has no \"vkFunc\" lines, which GFXReconstruct 0.9 writes for Vulkan calls");
        }
        String program = calls.program().isEmpty() ? capture.replaceFirst("\\.gfxr$", "") : calls.program();
        return new Summary(
                new Header(("gfxreconstruct" + version).strip(), program, calls.device(), "", "", false),
                calls::withIntent);
    }
}
