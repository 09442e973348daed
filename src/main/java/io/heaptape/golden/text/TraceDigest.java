package io.heaptape.golden.text;

import io.heaptape.allocator.Request;
import io.heaptape.allocator.base.CustomPools;
import io.heaptape.replay.measure.Observer;
import io.heaptape.trace.Event;
import io.heaptape.trace.Outcome;

/**
 * The digest of what a trace asks for. It leaves out threads, times, and the file's form, so that it survives
 * recompression, conversion and changed line endings.
 */
final class TraceDigest implements Observer {
    private final Digest digest = new Digest();

    String text() {
        return Digest.text(digest.value());
    }

    @Override
    public void read(Event event) {
        digest.add(event.op().number());
        if (event instanceof Event.Allocate allocate) {
            digest.add(allocate.id(), allocate.outcome() instanceof Outcome.Failed ? 1 : 0);
            add(allocate.request());
        } else if (event instanceof Event.Drop drop) {
            digest.add(drop.id());
        } else if (event instanceof Event.Access access) {
            digest.add(access.id(), access.offset(), access.size());
        } else if (event instanceof Event.Select select) {
            add(select.request());
        } else if (event instanceof Event.Alias alias) {
            digest.add(alias.id(), alias.of(), alias.offset());
        } else if (event instanceof Event.Release release) {
            digest.add(release.route());
            release.ids().forEach(id -> digest.add(id));
        } else if (event instanceof Event.Note note) {
            digest.add(note.text());
        } else if (event instanceof Event.Name name) {
            digest.add(name.id());
            digest.add(name.name());
        } else if (event instanceof Event.PoolCreate create) {
            CustomPools.Pool pool = create.pool();
            digest.add(pool.id(), pool.type(), pool.flags(), pool.blockSize(), pool.minBlocks(), pool.maxBlocks());
        }
    }

    private void add(Request request) {
        digest.add(
                request.size(),
                request.alignment(),
                request.typeBits(),
                request.required(),
                request.preferred(),
                request.unwanted(),
                request.usage(),
                request.upper() ? 1 : 0);
        digest.add(request.kind() + " " + request.hostAccess() + " " + request.dedicated());
        digest.add(request.tag());
        digest.add(request.name());
        if (request.vma() != null) {
            digest.add(
                    request.vma().usage(), request.vma().flags(), request.vma().pool());
        }
    }
}
