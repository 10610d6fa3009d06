@echo off
setlocal disabledelayedexpansion
for %%F in ("%~dp0..") do set "RELEASE_ROOT=%%~fF"
set "REL_VSN_DIR=%RELEASE_ROOT%\releases\@VERSION@"
set "RELEASE_COMMAND=@COMMAND@"
set "RELEASE_PROG=%~nx0"
set "release_bin=@ERTS@"
set "release_flags="
rem Only administrators and the service can read this file.
if exist "%REL_VSN_DIR%\service.cmd" call "%REL_VSN_DIR%\service.cmd" 2>nul
set "release_config=%RELEASE_ROOT%\etc"
if defined RELEASE_CONFIG_DIR for %%F in ("%RELEASE_CONFIG_DIR%") do set "release_config=%%~fF"
@VARIABLES@
rem mix's own script calls this file with delayed expansion on.
setlocal enabledelayedexpansion
if exist "!REL_VSN_DIR!\env.bat" call "!REL_VSN_DIR!\env.bat" !RELEASE_COMMAND!
@echo off
setlocal disabledelayedexpansion
