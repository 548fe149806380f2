<?php

declare(strict_types=1);

namespace Jisr\Conformance;

use Generator;
use ReflectionClass;
use ReflectionMethod;
use ReflectionProperty;

/** One line for each way to call the package, as client/README.md describes. */
final class Surface
{
    /** Each namespace that users call, and its files. */
    private const NAMESPACES = [
        'Jisr' => 'src/*.php',
        'Jisr\Error' => 'src/Error/*.php',
        'Jisr\V1' => 'gen/Jisr/V1/*ServiceClient.php',
    ];

    /** @return Generator<string> */
    public static function of(string $folder): Generator
    {
        foreach (self::NAMESPACES as $namespace => $pattern) {
            foreach (glob("$folder/$pattern") ?: [] as $path) {
                yield from self::members(new ReflectionClass($namespace . '\\' . basename($path, '.php')));
            }
        }
    }

    /** @return Generator<string> */
    private static function members(ReflectionClass $class): Generator
    {
        $name = $class->getName();
        yield $name;
        foreach ($class->getProperties(ReflectionProperty::IS_PUBLIC) as $property) {
            yield $name . '::$' . $property->getName();
        }
        foreach ($class->getMethods(ReflectionMethod::IS_PUBLIC) as $method) {
            if ($method->isUserDefined()) {
                yield from self::calls($name, $method);
            }
        }
    }

    /**
     * Yields each count of arguments that the method takes. Their names count, since a call may use them.
     *
     * @return Generator<string>
     */
    private static function calls(string $class, ReflectionMethod $method): Generator
    {
        $names = [];
        foreach ($method->getParameters() as $parameter) {
            $names[] = '$' . $parameter->getName();
        }
        for ($count = $method->getNumberOfRequiredParameters(); $count <= count($names); $count++) {
            $arguments = implode(', ', array_slice($names, 0, $count));
            yield "$class::{$method->getName()}($arguments)";
        }
    }
}
