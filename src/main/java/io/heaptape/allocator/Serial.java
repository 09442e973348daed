package io.heaptape.allocator;

import io.heaptape.internal.Internal;

/** An allocator that serves one call at a time, so a recorder loses nothing by holding its own lock around each. */
@Internal
public interface Serial {}
