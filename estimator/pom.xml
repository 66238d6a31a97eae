<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>nerfvio</groupId>
    <artifactId>nerfvio</artifactId>
    <version>1.0.0</version>
  </parent>
  <artifactId>nerfvio-estimator</artifactId>
  <description>Pure mathematics: geometry, tracking, filtering, localization</description>

  <properties>
    <compiler.modules>jdk.incubator.vector</compiler.modules>
    <!-- javac 17 always warns of an incubator module; .ci/run fails on any other warning. -->
    <maven.compiler.failOnWarning>false</maven.compiler.failOnWarning>
  </properties>

  <dependencies>
    <dependency>
      <groupId>org.ejml</groupId>
      <artifactId>ejml-ddense</artifactId>
      <version>0.44.0</version>
    </dependency>
    <dependency>
      <groupId>org.ejml</groupId>
      <artifactId>ejml-simple</artifactId>
      <version>0.44.0</version>
    </dependency>
    <dependency>
      <groupId>org.boofcv</groupId>
      <artifactId>boofcv-geo</artifactId>
      <version>${boofcv.version}</version>
    </dependency>
    <dependency>
      <groupId>org.boofcv</groupId>
      <artifactId>boofcv-recognition</artifactId>
      <version>${boofcv.version}</version>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <executions>
          <execution>
            <!-- Shares the finite-difference checker with the other modules. -->
            <goals>
              <goal>test-jar</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
