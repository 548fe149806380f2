<?php

declare(strict_types=1);

$loader = require __DIR__ . '/../vendor/autoload.php';

// The classes come from the package that is named, which may be an older one.
$folder = (string) $_SERVER['argv'][1];
$loader->setPsr4('Jisr\\', "$folder/src");
$loader->setPsr4('Jisr\\V1\\', "$folder/gen/Jisr/V1");

foreach (Jisr\Conformance\Surface::of($folder) as $line) {
    echo $line, "\n";
}
