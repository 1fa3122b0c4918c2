/** Random sequences of calls from one thread, checked against what a cache should hold. */
package io.spillcache.internal.it.model;
