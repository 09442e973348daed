package io.heaptape.importer.layer;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.heaptape.HeaptapeException;
import io.heaptape.trace.Header;
import io.heaptape.trace.TraceWriter;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Turns the records of one process into a trace for each GPU, in memory that grows only with what is live. */
public final class LayerStream {
    static final byte[] MAGIC = "HTLAYER1".getBytes(US_ASCII);

    private static final int MAX_DEVICES = 1024;

    /** Where the traces go. */
    public interface Outputs {
        /** A writer for a trace of raw binds. It will be finished, unless it throws. */
        TraceWriter begin(Header header, boolean ofJvm);
    }

    private final Outputs traces;
    private final List<LayerGpu> gpus = new ArrayList<>();
    private final Map<Long, LayerDevice> devices = new HashMap<>();
    private String program = "";
    private boolean ofJvm;

    private LayerStream(Outputs traces) {
        this.traces = traces;
    }

    /** Whether a file that starts with these bytes is the layer's, of this version or another. */
    public static boolean starts(byte[] start) {
        return start.length == MAGIC.length && Arrays.equals(start, 0, MAGIC.length - 1, MAGIC, 0, MAGIC.length - 1);
    }

    /** Reads a stream to its end. If it is damaged, the traces are finished with what came before, and then it is refused. */
    public static void read(String name, InputStream stream, Outputs traces) throws IOException {
        InputStream in = new BufferedInputStream(stream, 1 << 16);
        byte[] magic = in.readNBytes(MAGIC.length);
        if (magic.length > 0 && !Arrays.equals(magic, MAGIC)) {
            throw new HeaptapeException(name + ", byte 0", "is not from this version of Heaptape's layer");
        }
        LayerStream reading = new LayerStream(traces);
        RawCall call = new RawCall(in);
        try {
            while (call.read()) {
                reading.take(call);
            }
            reading.finish(false);
        } catch (IllegalArgumentException e) {
            reading.finish(true);
            throw new HeaptapeException(
                    name + ", byte " + call.start, "the layer's records are damaged: " + e.getMessage());
        } catch (EOFException e) {
            reading.finish(true);
        }
    }

    private void take(RawCall call) {
        LayerDevice device = devices.get(call.device);
        LayerOp op = LayerOp.of(call.op);
        if (op == LayerOp.PROCESS) {
            program = call.text;
            ofJvm = call.flag(1);
        } else if (op == LayerOp.DEVICE) {
            add(call);
        } else if (device != null && op == LayerOp.DEVICE_DESTROY) {
            device.gpu.leaked.addAll(device.bindings.abandon(any -> true));
            devices.remove(call.device);
        } else if (device != null) {
            // A device that is not known is one that a forked process has from its parent.
            device.take(call);
        }
    }

    private void add(RawCall call) {
        LayerGpu described = new LayerGpu(
                call, profile -> traces.begin(new Header("layer", program, profile, "", "", false).withRawBinds(true), ofJvm));
        LayerGpu gpu = gpus.stream().filter(described::is).findFirst().orElseGet(() -> {
            gpus.add(described);
            return described;
        });
        devices.put(call.device, new LayerDevice(gpu, call.flag(4)));
        if (Math.max(devices.size(), gpus.size()) > MAX_DEVICES) {
            throw new IllegalArgumentException("there are more than " + MAX_DEVICES + " devices");
        }
    }

    private void finish(boolean cutShort) {
        for (LayerGpu gpu : gpus) {
            gpu.finish(
                    devices.values().stream().anyMatch(device -> device.gpu.equals(gpu) && device.bindings.anyLive()),
                    cutShort);
        }
    }
}
