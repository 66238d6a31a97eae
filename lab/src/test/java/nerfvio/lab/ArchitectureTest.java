package nerfvio.lab;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.domain.properties.HasModifiers;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.Location;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The rules of docs/architecture.md. */
class ArchitectureTest {
  private static final List<Path> SOURCES =
      Stream.of("device", "drivers", "estimator", "gpu-kernels", "models")
          .map(module -> Path.of("..", module, "src/main/java"))
          .toList();
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(ArchitectureTest::hasMainSource)
          .importPackages("nerfvio");

  @Test
  void modulesDependOnlyDownwards() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .layer("device")
        .definedBy("nerfvio.device..")
        .layer("drivers")
        .definedBy("nerfvio.drivers..")
        .layer("models")
        .definedBy("nerfvio.models..")
        .layer("kernels")
        .definedBy("nerfvio.kernels..")
        .layer("estimator")
        .definedBy("nerfvio.estimator..")
        .whereLayer("drivers")
        .mayOnlyAccessLayers("estimator")
        .whereLayer("models")
        .mayOnlyAccessLayers("estimator", "kernels")
        .whereLayer("kernels")
        .mayNotAccessAnyLayer()
        .whereLayer("estimator")
        .mayNotAccessAnyLayer()
        .check(PRODUCT);
  }

  @Test
  void packagesHaveNoCycles() {
    slices().matching("nerfvio.(**)").should().beFreeOfCycles().check(PRODUCT);
  }

  @Test
  void theEstimatorHasNoInputOutputThreadClockOrNativeCode() {
    noClasses()
        .that()
        .resideInAPackage("nerfvio.estimator..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage(
            "java.io..",
            "java.net..",
            "java.nio.file..",
            "java.time..",
            "java.util.concurrent..",
            "org.slf4j..",
            "com.sun.jna..",
            "org.bytedeco..")
        .orShould()
        .dependOnClassesThat()
        .belongToAnyOf(Thread.class, Runtime.class)
        .orShould()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .callMethod(System.class, "currentTimeMillis")
        .check(PRODUCT);
  }

  @Test
  void aClassIsPublicOnlyIfAnotherPackageNeedsIt() throws IOException {
    Set<String> imported = importedClasses();
    assertThat(
            PRODUCT.stream()
                .filter(type -> type.isTopLevelClass() && isPublic(type))
                .filter(type -> !imported.contains(type.getName()) && !isNeededUnnamed(type))
                .map(JavaClass::getName)
                .sorted())
        .isEmpty();
  }

  /** From the sources, since a constant or a lambda leaves no dependency in a class file. */
  private static Set<String> importedClasses() throws IOException {
    Pattern imports = Pattern.compile("import (?:static )?(nerfvio[a-z.]+[A-Z]\\w*)");
    Set<String> names = new HashSet<>();
    for (Path root : SOURCES) {
      try (Stream<Path> files = Files.walk(root)) {
        for (Path file : files.filter(Files::isRegularFile).toList()) {
          imports.matcher(Files.readString(file)).results().forEach(hit -> names.add(hit.group(1)));
        }
      }
    }
    return names;
  }

  /** Another class hands it out, or it is a program. */
  private static boolean isNeededUnnamed(JavaClass type) {
    return type.getDirectDependenciesToSelf().stream()
            .map(Dependency::getOriginClass)
            .anyMatch(user -> handsOut(user, type))
        || type.tryGetMethod("main", String[].class).isPresent();
  }

  private static boolean handsOut(JavaClass user, JavaClass type) {
    return isPublic(user)
        && user.getMethods().stream()
            .anyMatch(
                method ->
                    isPublic(method)
                        && method.getReturnType().getAllInvolvedRawTypes().contains(type));
  }

  private static boolean isPublic(HasModifiers element) {
    return element.getModifiers().contains(JavaModifier.PUBLIC);
  }

  /** Tells the product from its tests, wherever the build has put their classes. */
  private static boolean hasMainSource(Location location) {
    String source = location.asURI().toString().replaceFirst(".*/(nerfvio/[^$.]+).*", "$1.java");
    return SOURCES.stream().anyMatch(root -> Files.exists(root.resolve(source)));
  }
}
