<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>nerfvio</groupId>
    <artifactId>nerfvio</artifactId>
    <version>1.0.0</version>
  </parent>
  <artifactId>nerfvio-simulator</artifactId>
  <description>Simulated rooms and sensors, and the metrics that compare a path with the truth</description>

  <dependencies>
    <dependency>
      <groupId>nerfvio</groupId>
      <artifactId>nerfvio-drivers</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>nerfvio</groupId>
      <artifactId>nerfvio-estimator</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
  </dependencies>
</project>
