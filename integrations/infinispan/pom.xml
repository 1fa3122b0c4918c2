<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.spillcache</groupId>
    <artifactId>spillcache</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>spillcache-infinispan</artifactId>
  <name>Spillcache for Infinispan</name>
  <description>Makes Spillcache the node-local store of an Infinispan cache.</description>

  <properties>
    <module.name>io.spillcache.infinispan</module.name>
  </properties>

  <dependencies>
    <dependency>
      <groupId>io.spillcache</groupId>
      <artifactId>engine-hybrid</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>org.infinispan</groupId>
      <artifactId>infinispan-core</artifactId>
      <version>${infinispan.version}</version>
    </dependency>
    <!-- The compiler warns of Infinispan's classes without it. -->
    <dependency>
      <groupId>org.infinispan</groupId>
      <artifactId>infinispan-component-annotations</artifactId>
      <version>${infinispan.version}</version>
      <scope>provided</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-surefire-plugin</artifactId>
        <configuration>
          <!-- The tests mostly load classes, which the optimizing compiler only slows down. -->
          <argLine>@{argLine} -XX:TieredStopAtLevel=1</argLine>
          <systemPropertyVariables>
            <spillcache.root>${project.basedir}/../..</spillcache.root>
          </systemPropertyVariables>
        </configuration>
      </plugin>
    </plugins>
  </build>
</project>
