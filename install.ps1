<#
.SYNOPSIS
Installs, upgrades or removes ScourRel for this user. It needs no administrator rights.
.PARAMETER Calc
Install in LibreOffice Calc instead of Excel.
.PARAMETER Uninstall
Remove everything that this script added.
.PARAMETER Folder
Where the private Python environment goes. Give the same folder to upgrade or uninstall.
.EXAMPLE
powershell -ExecutionPolicy Bypass -File install.ps1
#>
# For Windows PowerShell 5.1, which reads this file in the system code page: keep it ASCII.
[CmdletBinding()]
param(
    [switch]$Calc,
    [switch]$Uninstall,
    [string]$Folder = (Join-Path $env:LOCALAPPDATA 'ScourRel')
)

Set-StrictMode -Version 2.0
$ErrorActionPreference = 'Stop'

# Version 5.1 drops double quotes from a program's arguments, so this has none.
$Suitable = 'import sys; sys.exit(sys.version_info < (3, 11) or sys.maxsize < 2**32 or ''windowsapps'' in sys.base_prefix.lower())'

function Test-Program([string]$Program, [string[]]$Arguments) {
    $ErrorActionPreference = 'Continue'  # or a line on standard error would stop the script
    try {
        & $Program @Arguments 2>&1 | Out-Null
        return ($LASTEXITCODE -eq 0)
    }
    catch {
        return $false
    }
}

function Invoke-Program([string]$Program, [string[]]$Arguments, [string]$Failure) {
    $ErrorActionPreference = 'Continue'
    $global:LASTEXITCODE = 1  # it stays so if the program cannot be started
    & $Program @Arguments
    if ($LASTEXITCODE -ne 0) {
        throw $Failure
    }
}

function Find-Python {
    $programs = @(Get-Command -Name 'py', 'python' -CommandType Application -All -ErrorAction SilentlyContinue | ForEach-Object { $_.Path })
    foreach ($parent in @((Join-Path $env:LOCALAPPDATA 'Programs\Python'), $env:ProgramFiles)) {
        $folders = @(Get-ChildItem -LiteralPath $parent -Filter 'Python3*' -ErrorAction SilentlyContinue)
        $programs += @($folders | ForEach-Object { Join-Path $_.FullName 'python.exe' })
    }
    foreach ($program in $programs) {
        if (Test-Program $program @('-I', '-c', $Suitable)) {
            return $program
        }
    }
    throw 'No 64-bit Python 3.11 or later was found (the Microsoft Store edition does not work with Excel). Install one from https://www.python.org/downloads/windows/ with "Install Now", which needs no administrator if you untick "Use admin privileges". Then run this again.'
}

function Remove-Environment([string]$Environment) {
    if (Test-Path -LiteralPath $Environment) {
        Remove-Item -LiteralPath $Environment -Recurse -Force
    }
}

try {
    $Folder = $ExecutionContext.SessionState.Path.GetUnresolvedProviderPathFromPSPath($Folder)
    $environment = Join-Path $Folder 'scourrel-env'
    $python = Join-Path $environment 'Scripts\python.exe'
    $addin = Join-Path $environment 'Scripts\scourrel-addin.exe'

    # Either program would hold the environment's files open.
    $session = (Get-Process -Id $PID).SessionId
    $hosts = @('EXCEL')
    if ($Calc) {
        $hosts += 'soffice.bin'
    }
    foreach ($process in @(Get-Process -Name $hosts -ErrorAction SilentlyContinue)) {
        if ($process.SessionId -eq $session) {
            throw "$($process.Name) is running. Close it and run this again."
        }
    }

    if ($Uninstall) {
        if (Test-Program $addin @('--version')) {
            Invoke-Program $addin @('uninstall') 'The functions could not be removed. The cause is above.'
        }
        else {
            $xlam = Join-Path $env:APPDATA 'Microsoft\Excel\XLSTART\ScourRel.xlam'
            if (Test-Path -LiteralPath $xlam) {
                Remove-Item -LiteralPath $xlam -Force
            }
            Write-Host "There is no working ScourRel in $Folder. If you used -Calc, delete its ScourRel module in Tools > Macros."
        }
        Remove-Environment $environment
        if ((Test-Path -LiteralPath $Folder) -and -not (Get-ChildItem -LiteralPath $Folder -Force)) {
            Remove-Item -LiteralPath $Folder
        }
        Write-Host 'ScourRel is removed.'
        exit 0
    }

    if (-not (Test-Path -LiteralPath (Join-Path $PSScriptRoot 'pyproject.toml'))) {
        throw 'The rest of ScourRel is not beside this script. Extract the whole download and run it from there.'
    }
    if (-not (Test-Program $python @('-I', '-c', ('import pip; ' + $Suitable)))) {
        $base = Find-Python
        Remove-Environment $environment
        Write-Host "Making a private Python environment in $environment"
        Invoke-Program $base @('-I', '-m', 'venv', $environment) 'The environment could not be made. The cause is above.'
    }
    $pip = @('-I', '-m', 'pip', 'install', '--upgrade', '--prefer-binary', '--no-cache-dir', '--disable-pip-version-check', (Join-Path $PSScriptRoot '.'))
    Invoke-Program $python $pip 'The packages could not be installed. The cause is above. Behind a proxy, set HTTPS_PROXY and run this again.'
    $install = @('install')
    if ($Calc) {
        $install += '--calc'
    }
    Invoke-Program $addin $install 'ScourRel is not ready. The cause and its remedy are above.'
    Write-Host "The commands scourrel and scourrel-addin are in $(Join-Path $environment 'Scripts')"
}
catch {
    Write-Host "Error: $($_.Exception.Message)" -ForegroundColor Red
    exit 1
}
