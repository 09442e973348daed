package io.heaptape.capture;

import io.heaptape.HeaptapeException;
import java.io.IOException;
import java.nio.file.ClosedWatchServiceException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardWatchEventKinds;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.util.Locale;
import java.util.regex.Pattern;

/**
 * Gives each capture a name of its own as soon as it appears. GFXReconstruct starts a file whenever a process has gone
 * from no instance to one, and names it by the second, so a quick successor would write over it.
 */
final class CaptureKeeper implements AutoCloseable {
    private static final Pattern KEPT = Pattern.compile("(?s).*\\.part\\d+\\.gfxr");

    private final Path folder;
    private final WatchService watcher;
    private final Thread thread = new Thread(this::watch, "heaptape-captures");
    private int kept;

    CaptureKeeper(Path folder) {
        this.folder = folder;
        try {
            this.watcher = folder.getFileSystem().newWatchService();
            folder.register(watcher, StandardWatchEventKinds.ENTRY_CREATE);
        } catch (IOException e) {
            throw new HeaptapeException("cannot watch " + folder, e);
        }
        thread.setDaemon(true);
        thread.start();
    }

    private void watch() {
        try {
            for (WatchKey key = watcher.take(); ; key = watcher.take()) {
                key.pollEvents().forEach(event -> keep(String.valueOf(event.context())));
                key.reset();
            }
        } catch (InterruptedException | ClosedWatchServiceException e) {
            // The program has ended.
        }
    }

    private void keep(String name) {
        if (name.endsWith(".gfxr") && !KEPT.matcher(name).matches()) {
            String stem = name.substring(0, name.length() - ".gfxr".length());
            try {
                Files.move(
                        folder.resolve(name),
                        folder.resolve(String.format(Locale.ROOT, "%s.part%06d.gfxr", stem, ++kept)));
            } catch (IOException e) {
                // Windows may not move an open file. If it is then written over, the layer's log shows that.
            }
        }
    }

    @Override
    public void close() {
        try {
            watcher.close();
            thread.join();
        } catch (IOException e) {
            throw new HeaptapeException("cannot watch " + folder, e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
