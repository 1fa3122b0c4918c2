/** The Spring Boot starter. It uses the engine's public packages alone. */
@NullMarked
package io.spillcache.spring;

import org.jspecify.annotations.NullMarked;
