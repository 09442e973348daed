/** What a program keeps losing: resources, blocks, and the driver's own memory. */
@NullMarked
package io.heaptape.explain.growth;

import org.jspecify.annotations.NullMarked;
