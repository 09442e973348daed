package io.heaptape.replay;

import io.heaptape.HeaptapeException;
import io.heaptape.device.Device;
import io.heaptape.device.DeviceFiles;
import io.heaptape.device.DeviceProfile;
import io.heaptape.device.Profiles;
import io.heaptape.device.simulated.SimulatedDevice;
import io.heaptape.internal.FilePaths;
import io.heaptape.internal.Internal;
import io.heaptape.internal.Words;
import io.heaptape.trace.Header;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A device to replay on, as {@code --device} or a suite's {@code devices} names it. */
@Internal
public interface DeviceChoice {
    /** The capture device, simulated; or a generic desktop if the trace names none. */
    DeviceChoice RECORDED = new Simulated("recorded", null);

    /** A short name, for file names. */
    String label();

    DeviceProfile profile(Header header);

    /**
     * Opens the device for one run.
     *
     * @param overcommit whether a simulated device should grant whatever the capture device did
     */
    Device open(Header header, boolean overcommit);

    /** A simulated device. With no profile, it takes that of the trace. */
    record Simulated(String label, @Nullable DeviceProfile given) implements DeviceChoice {
        public Simulated(DeviceProfile profile) {
            this(profile.name(), profile);
        }

        @Override
        public DeviceProfile profile(Header header) {
            if (given != null) {
                return given;
            }
            return header.device() != null ? header.device() : Profiles.named("desktop");
        }

        @Override
        public Device open(Header header, boolean overcommit) {
            return overcommit ? SimulatedDevice.overcommitting(profile(header)) : new SimulatedDevice(profile(header));
        }
    }

    /**
     * The devices that a text stands for: one, or those of a folder.
     *
     * @param folder what paths are relative to
     * @param place where the text came from, for errors
     */
    static List<DeviceChoice> parse(String text, Path folder, String place) {
        Map<String, DeviceChoice> builtIn = new LinkedHashMap<>();
        builtIn.put(RECORDED.label(), RECORDED);
        Profiles.all().forEach(entry -> builtIn.put(entry.profile().name(), new Simulated(entry.profile())));
        Path path = FilePaths.resolve(folder, text, place);
        if (builtIn.containsKey(text) || (!Files.exists(path) && !text.matches("(?s).*[./\\\\].*"))) {
            try {
                return List.of(Words.choose("device", text, builtIn.values(), DeviceChoice::label));
            } catch (IllegalArgumentException e) {
                throw new HeaptapeException(place, String.valueOf(e.getMessage()));
            }
        }
        List<Path> files = Files.isDirectory(path) ? DeviceFiles.in(path) : List.of(path);
        return files.stream()
                .<DeviceChoice>map(file -> new Simulated(FilePaths.stem(file), DeviceFiles.read(file)))
                .toList();
    }
}
