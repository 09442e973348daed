/** Joins the resources that a program bound over each other into one allocation each. */
@NullMarked
package io.heaptape.importer.aliasing;

import org.jspecify.annotations.NullMarked;
