package nerfvio.lab;

import static com.tngtech.archunit.base.DescribedPredicate.describe;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.Architectures.layeredArchitecture;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.AccessTarget.CodeUnitAccessTarget;
import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaConstructor;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.domain.properties.HasModifiers;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.Location;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.Timer;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import nerfvio.drivers.realsense.RealSenseCamera;
import org.junit.jupiter.api.Test;

/** The rules of docs/architecture.md. */
class ArchitectureTest {
  private static final List<String> FIRMWARE =
      List.of("estimator", "gpu-kernels", "models", "drivers", "device");
  private static final List<String> MODULES =
      Stream.concat(FIRMWARE.stream(), Stream.of("simulator", "methods", "lab")).toList();
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(ArchitectureTest::hasMainSource)
          .importPackages("nerfvio");

  @Test
  void modulesDependOnlyDownwards() {
    layeredArchitecture()
        .consideringOnlyDependenciesInLayers()
        .layer("lab")
        .definedBy("nerfvio.lab..")
        .layer("methods")
        .definedBy("nerfvio.methods..")
        .layer("simulator")
        .definedBy("nerfvio.simulator..")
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
        .whereLayer("methods")
        .mayOnlyAccessLayers("device", "drivers", "models", "kernels", "estimator")
        .whereLayer("simulator")
        .mayOnlyAccessLayers("drivers", "estimator")
        .whereLayer("device")
        .mayOnlyAccessLayers("drivers", "models", "kernels", "estimator")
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

  /** The text of the sources also shows constants, reflection, service files and tests. */
  @Test
  void nothingBelowNamesTheMethodsOrTheLaboratory() {
    assertThat(filesNaming("methods", FIRMWARE, "src")).isEmpty();
    assertThat(filesNaming("lab", FIRMWARE, "src")).isEmpty();
    assertThat(filesNaming("lab", List.of("simulator", "methods"), "src")).isEmpty();
  }

  @Test
  void onlyTestsAndTheLaboratoryUseTheSimulator() {
    assertThat(filesNaming("simulator", FIRMWARE, "src/main")).isEmpty();
    assertThat(filesNaming("simulator", List.of("methods"), "src/main")).isEmpty();
  }

  @Test
  void packagesHaveNoCycles() {
    slices().matching("nerfvio.(**)").should().beFreeOfCycles().check(PRODUCT);
  }

  @Test
  void theMathematicsHasNoInputOutputThreadClockOrNativeCode() {
    noClasses()
        .that()
        .resideInAnyPackage(
            "nerfvio.estimator..",
            "nerfvio.methods.smoother",
            "nerfvio.methods.nid",
            "nerfvio.methods.adaptive",
            "nerfvio.methods.adaptive.network",
            "nerfvio.simulator.metrics")
        .and()
        .haveNameNotMatching(".*(Plugin|WeightsFile).*")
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

  /**
   * The GPU's probe and the benchmark's viewers are exempt, since each is a process of its own.
   * Parallel streams use the JDK's common pool, and make no thread themselves.
   */
  @Test
  void onlyTheThreadTableMakesThreadsAndSetsPriorities() {
    noClasses()
        .that()
        .haveNameNotMatching(".*\\.(ThreadRole|ProbeChild|SimulatedViewers)")
        .should()
        .accessTargetWhere(
            describe(
                "makes a thread or sets a priority", ArchitectureTest::makesThreadOrSetsPriority))
        .check(PRODUCT);
  }

  @Test
  void onlyItsDriverAsksWhetherASourceIsARealSense() {
    assertThat(
            PRODUCT.get(RealSenseCamera.class).getInstanceofChecksWithTypeOfSelf().stream()
                .map(check -> check.getOwner().getOwner())
                .filter(
                    asker -> !asker.getPackageName().equals(RealSenseCamera.class.getPackageName()))
                .map(JavaClass::getName))
        .isEmpty();
  }

  @Test
  void noTwoClassesShareAName() {
    List<String> modules =
        Stream.concat(MODULES.stream(), Stream.of("packaging", "benchmarks/opencv")).toList();
    Map<Path, List<Path>> byName =
        files(modules, "src")
            .filter(
                file -> file.toString().endsWith(".java") && !file.endsWith("package-info.java"))
            .collect(groupingBy(Path::getFileName));

    assertThat(byName.values().stream().filter(namesakes -> namesakes.size() > 1)).isEmpty();
  }

  @Test
  void everyPackageSaysWhatItIsFor() {
    assertThat(
            files(MODULES, "src/main/java")
                .map(file -> file.resolveSibling("package-info.java"))
                .distinct()
                .filter(
                    info ->
                        !Files.exists(info)
                            || !read(info).startsWith("/**")
                            || !read(info).contains("@NullMarked")))
        .isEmpty();
  }

  @Test
  void aClassIsPublicOnlyIfAnotherPackageNeedsIt() {
    Set<String> imported = importedClasses();
    Set<String> services = serviceProviders();
    assertThat(
            PRODUCT.stream()
                .filter(type -> type.isTopLevelClass() && isPublic(type))
                .filter(type -> !imported.contains(type.getName()) && !isNeededUnnamed(type))
                .map(JavaClass::getName)
                .filter(name -> !services.contains(name))
                .sorted())
        .isEmpty();
  }

  /** Counts a constructor of a thread or a timer, and an executor with the JDK's own threads. */
  private static boolean makesThreadOrSetsPriority(JavaAccess<?> access) {
    if (!(access.getTarget() instanceof CodeUnitAccessTarget target)) {
      return false;
    }
    JavaClass owner = target.getOwner();
    boolean constructs = target.getName().equals(JavaConstructor.CONSTRUCTOR_NAME);
    if (owner.isAssignableTo(Thread.class) || owner.isEquivalentTo(Timer.class)) {
      return constructs || target.getName().equals("setPriority");
    }
    boolean makesPool =
        owner.isEquivalentTo(Executors.class)
            || (constructs && owner.isAssignableTo(ExecutorService.class));
    return makesPool
        && target.getRawParameterTypes().stream()
            .noneMatch(type -> type.isEquivalentTo(ThreadFactory.class));
  }

  /** Reads the sources, since a constant or a lambda leaves no dependency in a class file. */
  private static Set<String> importedClasses() {
    Pattern imports = Pattern.compile("import (?:static )?(nerfvio[a-z0-9.]+[A-Z]\\w*)");
    return files(MODULES, "src/main/java")
        .flatMap(file -> imports.matcher(read(file)).results())
        .map(hit -> hit.group(1))
        .collect(toSet());
  }

  /** ServiceLoader can construct only public classes. */
  private static Set<String> serviceProviders() {
    return files(MODULES, "src/main/resources/META-INF/services")
        .flatMap(file -> read(file).lines())
        .collect(toSet());
  }

  /** Returns the files in a folder of each module that name the package {@code nerfvio.NAME}. */
  private static List<Path> filesNaming(String name, List<String> modules, String folder) {
    Pattern mention = Pattern.compile("nerfvio[./]" + name + "\\b");
    return files(modules, folder).filter(file -> mention.matcher(read(file)).find()).toList();
  }

  private static Stream<Path> files(List<String> modules, String folder) {
    return modules.stream()
        .map(module -> Path.of("..", module, folder))
        .filter(Files::exists)
        .flatMap(ArchitectureTest::walk)
        .filter(Files::isRegularFile);
  }

  private static Stream<Path> walk(Path folder) {
    try (Stream<Path> tree = Files.walk(folder)) {
      return tree.toList().stream();
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  /** Latin-1 accepts any bytes, so that binary resources can be searched too. */
  private static String read(Path file) {
    try {
      return Files.readString(file, ISO_8859_1);
    } catch (IOException error) {
      throw new UncheckedIOException(error);
    }
  }

  /** Returns whether a public method returns the class, or the class is a program. */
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
    return MODULES.stream()
        .anyMatch(module -> Files.exists(Path.of("..", module, "src/main/java", source)));
  }
}
