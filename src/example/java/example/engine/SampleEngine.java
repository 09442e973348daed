package example.engine;

import example.engine.Memory.Resource;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.Stream;

/**
 * A small headless engine on plain LWJGL and VMA, which knows nothing of Heaptape. It streams textures and meshes over
 * some levels, and prints what it made.
 *
 * <p>Arguments: {@code --raw} (no VMA), {@code --threads=N}, {@code --levels=N}.
 */
public final class SampleEngine {
    private static final int FRAMES_PER_LEVEL = 20;
    private static final int ASSETS_PER_LEVEL = 48;
    private static final int STREAMED_PER_FRAME = 3;

    private final Random random = new Random(1);
    private final Gpu gpu;
    private final Memory memory;
    private final Assets assets;
    private final ExecutorService loaders;
    private int frames;
    private int serial;

    private SampleEngine(Gpu gpu, Memory memory, int threads) {
        this.gpu = gpu;
        this.memory = memory;
        this.assets = new Assets(gpu, memory);
        this.loaders = Executors.newFixedThreadPool(threads);
    }

    public static void main(String[] args) throws InterruptedException, ExecutionException {
        try (Gpu gpu = new Gpu();
                Memory memory = List.of(args).contains("--raw") ? new RawMemory(gpu) : new VmaMemory(gpu)) {
            SampleEngine engine = new SampleEngine(gpu, memory, option(args, "--threads=", 3));
            try {
                for (int level = 1; level <= option(args, "--levels=", 3); level++) {
                    engine.play(level);
                }
            } finally {
                engine.loaders.shutdown();
            }
            System.out.println(engine.assets.created() + " allocations, " + engine.frames + " frames");
        }
    }

    private static int option(String[] args, String prefix, int fallback) {
        return Stream.of(args)
                .filter(arg -> arg.startsWith(prefix))
                .mapToInt(arg -> Integer.parseInt(arg.substring(prefix.length())))
                .findFirst()
                .orElse(fallback);
    }

    private void play(int level) throws InterruptedException, ExecutionException {
        List<Resource> loaded = load(ASSETS_PER_LEVEL);
        try (Lights lights = new Lights(gpu, memory, assets, 16 + 100 * (level % 7))) {
            for (int frame = 0; frame < FRAMES_PER_LEVEL; frame++) {
                for (int i = 0; i < STREAMED_PER_FRAME; i++) {
                    memory.destroy(loaded.remove(random.nextInt(loaded.size())));
                }
                loaded.addAll(load(STREAMED_PER_FRAME));
                lights.compute();
                frames += memory.endFrame(frames + 1) ? 1 : 0;
            }
        }
        loaded.forEach(memory::destroy);
    }

    private List<Resource> load(int count) throws InterruptedException, ExecutionException {
        List<Callable<Resource>> jobs = new ArrayList<>();
        for (int i = 0; i < count; i++) {
            int number = ++serial;
            int side = 64 << random.nextInt(5);
            int bytes = 32 * (1 + random.nextInt(1 << (6 + random.nextInt(10))));
            jobs.add(
                    random.nextBoolean()
                            ? () -> assets.texture(side, "texture " + number)
                            : () -> assets.mesh(bytes, "mesh " + number));
        }
        List<Resource> loaded = new ArrayList<>();
        for (Future<Resource> job : loaders.invokeAll(jobs)) {
            loaded.add(job.get());
        }
        return loaded;
    }
}
