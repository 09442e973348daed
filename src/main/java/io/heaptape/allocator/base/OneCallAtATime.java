package io.heaptape.allocator.base;

/** An allocator that serves one call at a time, so a recorder loses nothing by holding its own lock around each. */
public interface OneCallAtATime {}
