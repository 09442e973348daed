package io.heaptape.importer.gfxr;

import io.heaptape.HeaptapeException;
import io.heaptape.importer.Importer;
import io.heaptape.importer.JsonObjects;
import io.heaptape.internal.Fields;
import io.heaptape.internal.Json;
import io.heaptape.internal.TextInput;
import io.heaptape.trace.Ending;
import io.heaptape.trace.Header;
import io.heaptape.trace.TraceWriter;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads what GFXReconstruct's {@code gfxrecon-convert} writes: the JSON Lines of 0.9, and the JSON and JSON Lines of 1.x.
 *
 * @param notes the capture layer's notes on devices, where they were read from the capture itself
 */
public record GfxReconstructImporter(List<Fields> notes) implements Importer {
    private static final Pattern START =
            Pattern.compile("\\[?\\s*\\{\\s*\"(header\"\\s*:\\s*\\{|(index|vkFunc|function|annotation)\")");

    /** The start of an object, as far as it tells what the object is. */
    private static final Pattern HEAD = Pattern.compile(
            "\\{\\s*+(?:\"index\":\\s*+\\d++,\\s*+)?\"(vkFunc|function|method|meta|annotation)\":\\s*+\\{\\s*+(?:\"name\":\\s*+\"(\\w++)\")?");

    private static final Pattern CALL = Pattern.compile("\"(vkFunc|function)\"\\s*:");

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

    /**
     * How much of an object matters. Most of a capture has nothing to do with memory, and is not even parsed: it may be
     * of any size, and 0.9 writes floats such as "nan", and quotes in labels, in ways that are not JSON.
     */
    private static CapturedCalls.Need need(CharSequence start) {
        Matcher head = HEAD.matcher(start);
        if (!head.lookingAt()) {
            return CapturedCalls.Need.ALL;
        }
        if (head.group(1).equals("annotation") || head.group(1).equals("method")) {
            return CapturedCalls.Need.NOTHING;
        }
        return head.group(2) == null ? CapturedCalls.Need.ALL : CapturedCalls.need(head.group(2));
    }

    private static boolean startSuffices(CharSequence start) {
        CapturedCalls.Need need = need(start);
        return need == CapturedCalls.Need.NOTHING
                || (need == CapturedCalls.Need.SHORT_ARGUMENTS
                        && start.toString().contains("\"args\""));
    }

    /** What matters of an object, which may be nothing. */
    private static Fields parse(String text, String source, JsonObjects objects) {
        CapturedCalls.Need need = need(text);
        if (need == CapturedCalls.Need.NOTHING) {
            objects.skipDebris();
            return new Fields(source, objects.line());
        }
        try {
            return Json.parseDeep(text, source, objects.line());
        } catch (HeaptapeException e) {
            int arguments = text.indexOf("\"args\"");
            if (need == CapturedCalls.Need.ALL || arguments < 0) {
                throw e;
            }
            objects.skipDebris();
            return Json.parse(text.substring(0, arguments) + "}}", source, objects.line());
        }
    }

    @Override
    public Summary read(TextInput input, TraceWriter events) {
        input.tolerateBadBytes();
        long[] thread = new long[1];
        CapturedCalls calls = new CapturedCalls(event -> events.write(event, thread[0], 0));
        notes.forEach(calls::noted);
        String version = "";
        String capture = "";
        boolean any = false;
        JsonObjects objects = new JsonObjects(input, message -> {
            if (!HARMLESS.matcher(message).lookingAt()) {
                calls.tracker.gap("gfxrecon-convert said: " + message);
            }
        });
        for (String text = objects.next(GfxReconstructImporter::startSuffices);
                text != null;
                text = objects.next(GfxReconstructImporter::startSuffices)) {
            any = any || CALL.matcher(text).find();
            Fields object = parse(text, input.name(), objects);
            Fields call = object.objectOrEmpty(object.has("vkFunc") ? "vkFunc" : "function");
            if (objects.cutShort()) {
                calls.tracker.gap("the file ends within a call, on line " + objects.line());
            } else if (call.text("name", "").startsWith("vk")) {
                thread[0] = call.number("thread", 0);
                calls.take(call);
            } else if (object.has("meta")) {
                calls.noted(object.object("meta"));
            } else if (object.has("frame")) {
                // The layer also writes these for programs that end their frames without a present.
                calls.tracker.frameSignalled();
            } else if (object.has("header")) {
                version = " "
                        + object.object("header").text("gfxrecon-version", "").split("[- ]", 2)[0];
                capture = object.object("header").text("source-path", "").replaceFirst("(?s)^.*[/\\\\]", "");
            }
        }
        if (!any) {
            throw new HeaptapeException(input.name(), "is a GFXReconstruct capture with no Vulkan calls");
        }
        Ending ending = calls.finish();
        String program = calls.program().isEmpty()
                ? capture.replaceFirst("(_\\d{8}T\\d{6})?(\\.part\\d+)?\\.gfxr$", "")
                : calls.program();
        return new Summary(
                new Header(("gfxreconstruct" + version).strip(), program, calls.device(), "", "", false)
                        .withRawBinds(true),
                ending,
                calls::withIntent);
    }
}
