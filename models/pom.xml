<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>nerfvio</groupId>
    <artifactId>nerfvio</artifactId>
    <version>1.0.0</version>
  </parent>
  <artifactId>nerfvio-models</artifactId>
  <description>The radiance field, the networks, their training and the map file</description>

  <dependencies>
    <dependency>
      <groupId>nerfvio</groupId>
      <artifactId>nerfvio-estimator</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>nerfvio</groupId>
      <artifactId>nerfvio-gpu-kernels</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>org.boofcv</groupId>
      <artifactId>boofcv-ip-multiview</artifactId>
      <version>${boofcv.version}</version>
    </dependency>
    <dependency>
      <groupId>nerfvio</groupId>
      <artifactId>nerfvio-estimator</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>org.slf4j</groupId>
      <artifactId>slf4j-api</artifactId>
    </dependency>
    <dependency>
      <groupId>nerfvio</groupId>
      <artifactId>nerfvio-gpu-kernels</artifactId>
      <version>${project.version}</version>
      <type>test-jar</type>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.microsoft.onnxruntime</groupId>
      <artifactId>onnxruntime</artifactId>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <executions>
          <execution>
            <!-- Shares the gradient checks and the toy room with the tests of the methods. -->
            <goals>
              <goal>test-jar</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
