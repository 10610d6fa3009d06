if "%RELEASE_COMMAND%"=="version" goto version
if "%RELEASE_COMMAND%"=="" goto misuse
for %%C in (help --help -h) do if "%RELEASE_COMMAND%"=="%%C" goto usage
if not defined RELEASE_MODE set "RELEASE_MODE=@MODE@"
set "release_role=other"
for %%C in (start foreground) do if "%RELEASE_COMMAND%"=="%%C" set "release_role=node"
for %%C in (console start_iex) do if "%RELEASE_COMMAND%"=="%%C" set "release_role=console"
if "%RELEASE_COMMAND%"=="eval" set "release_role=clean"
for %%C in (rpc ping pid status restart stop) do if "%RELEASE_COMMAND%"=="%%C" set "release_role=control"
for %%C in (remote remote_console) do if "%RELEASE_COMMAND%"=="%%C" set "release_role=remote"
if "%release_role%@SCRIPT@"=="other" goto misuse

set "release_folder=."
if defined RELEASE_WORKING_DIR set "release_folder=%RELEASE_WORKING_DIR%"
cd /d "@WORKING_DIR@"
if errorlevel 1 exit /b 2

rem Commands that start in the same second draw the same numbers.
set release_tries=0
:make_work
set /a release_tries+=1
if %release_tries%==100 goto no_work
set "release_work=%TEMP%\@NAME@-%RANDOM%-%release_tries%"
if exist "%release_work%" goto make_work
mkdir "%release_work%" 2>nul
if errorlevel 1 goto make_work

rem The flags in these variables are for the node, and not for the erl that reads them.
setlocal enabledelayedexpansion
set "RELEASE_GIVEN_FLAGS=!ERL_AFLAGS! !ERL_FLAGS! !ERL_ZFLAGS!"
set "ERL_AFLAGS="
set "ERL_FLAGS="
set "ERL_ZFLAGS="
setlocal disabledelayedexpansion
"%release_bin%\erl.exe" -boot no_dot_erlang +B +S 1 -noinput -run escript start -extra "%REL_VSN_DIR%\prepare.escript" %release_role% "%release_work%" "%release_config%\vm.args" %*
if errorlevel 1 goto end
if "%release_role%"=="control" goto control
if "%release_role%"=="remote" goto remote
endlocal
endlocal
if "%release_role%"=="other" goto other
if "%release_role%"=="clean" goto clean
if "%release_role%"=="console" goto console
"%release_bin%\erl.exe" %release_flags% -args_file "%release_work%\args" @NODE@ -noinput
goto end

:console
"%release_bin%\erl.exe" %release_flags% -args_file "%release_work%\args" @NODE@
goto end

:clean
"%release_bin%\erl.exe" %release_flags% @CLEAN@ -args_file "%release_work%\args"
goto end

:control
if "%RELEASE_COMMAND%"=="stop" goto stop
"%release_bin%\erl.exe" -args_file "%release_work%\args"
goto end

:stop
"%release_bin%\erl.exe" -args_file "%release_work%\args" >nul
goto end

:remote
"%release_bin%\@REMOTE_PROGRAM@" -args_file "%release_work%\args"
goto end

:other
if not defined RELEASE_NODE set "RELEASE_NODE=@MIX_NODE@"
set "release_ini=%release_bin%\erl.ini"
if exist "%release_ini%" set "release_ini="
setlocal
call "%RELEASE_ROOT%\bin\@SCRIPT@" %*
endlocal & set "release_status=%errorlevel%"
rem relx's script writes this file, which would tie the release to its present folder.
if defined release_ini if exist "%release_ini%" del "%release_ini%"
if not "%RELEASE_COMMAND% %~2 %release_status%"=="install  0" goto clean_up
if not exist "%release_work%\loopback" goto clean_up
rem The tool has registered a service, which would listen on every interface.
set /p release_loopback=<"%release_work%\loopback"
"%release_bin%\erlsrv.exe" set "@TOOL_SERVICE@" -env ERL_EPMD_ADDRESS=127.0.0.1 -env "ERL_AFLAGS=%release_loopback%" >nul

:end
set "release_status=%errorlevel%"
:clean_up
rmdir /s /q "%release_work%"
exit /b %release_status%

:no_work
echo @CONTROL@: cannot write in "%TEMP%"; set TEMP to a folder of your own 1>&2
exit /b 2

:version
echo %RELEASE_NAME% %RELEASE_VSN%
exit /b 0

:misuse
call :usage 1>&2
exit /b 2

:usage
echo usage: @CONTROL@ start ^| console ^| eval EXPRESSION ^| rpc EXPRESSION ^| remote ^| ping ^| pid ^| status ^| restart ^| stop ^| version
if not "@SCRIPT@"=="" echo Any other command goes to @SCRIPT@.
exit /b 0
