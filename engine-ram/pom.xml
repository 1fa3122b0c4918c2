<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.spillcache</groupId>
    <artifactId>spillcache</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>engine-ram</artifactId>
  <name>Spillcache RAM tier</name>
  <description>The off-heap allocator, index, eviction and pins.</description>

  <properties>
    <module.name>io.spillcache.internal.ram</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.spillcache</groupId>
      <artifactId>engine-core</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
</project>
