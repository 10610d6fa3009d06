if "%~1"=="start" goto start
if "%~1"=="foreground" goto start
if "%~1"=="console" goto console
if "%~1"=="eval" goto eval
if "%~1"=="version" goto version
for %%C in (rpc remote remote_console ping pid status restart stop) do if "%~1"=="%%C" goto connect
echo usage: @CONTROL@ start ^| console ^| eval EXPRESSION ^| rpc EXPRESSION ^| remote ^| ping ^| pid ^| status ^| restart ^| stop ^| version 1>&2
exit /b 2

:start
set "ERL_AFLAGS=-noinput %ERL_AFLAGS%"
:console
call :find_node
set "name_flag="
if not defined named if defined RELEASE_NODE set "name_flag=-%naming% %RELEASE_NODE%"
"%erl%" -boot "%release%\start" -mode embedded -config "%config%\sys.config" %name_flag% %2 %3 %4 %5 %6 %7 %8 %9 -args_file "%config%\vm.args"
exit /b %errorlevel%

:eval
"%erl%" -boot "%release%\start_clean" -config "%config%\sys.config" +B -noshell -run escript start -extra "%release%\control.escript" eval @LANGUAGE@ %2
exit /b %errorlevel%

:version
echo %RELEASE_NAME% %RELEASE_VSN%
exit /b 0

:connect
call :find_node
rem The name that the service has when nothing else gives it one.
if not defined RELEASE_NODE set "RELEASE_NODE=@NAME@@localhost"
set "host="
for /f "tokens=2 delims=@" %%H in ("%RELEASE_NODE%") do set "host=@%%H"
rem An epmd started here would hold the caller's pipes open.
set link=-boot no_dot_erlang -hidden -start_epmd false -dist_listen false -%naming% control-%RANDOM%%host%
set ask=+B -noshell -run escript start -extra "%release%\control.escript"
if "%~1"=="remote" goto remote
if "%~1"=="remote_console" goto remote
if "%~1"=="rpc" goto rpc
if "%~1"=="stop" goto stop
"%erl%" %link% %ask% %1
exit /b %errorlevel%

:remote
"%erl%" %link% -remsh %RELEASE_NODE%
exit /b %errorlevel%

:rpc
"%erl%" %link% %ask% rpc @LANGUAGE@ %2
exit /b %errorlevel%

:stop
"%erl%" %link% %ask% stop >nul
exit /b %errorlevel%

rem Sets naming, and RELEASE_NODE if the node has a name. named says that vm.args gave it.
:find_node
set "named="
set "naming=sname"
if "%RELEASE_DISTRIBUTION%"=="name" set "naming=name"
if not defined RELEASE_NODE if not "@NODE@"=="" set "RELEASE_NODE=@NODE@@localhost"
if "%RELEASE_DISTRIBUTION%"=="none" set "RELEASE_NODE="
for /f "usebackq eol=# tokens=1,2" %%A in ("%config%\vm.args") do (
  if "%%A"=="-sname" (set "named=yes" & set "naming=sname" & set "RELEASE_NODE=%%~B")
  if "%%A"=="-name" (set "named=yes" & set "naming=name" & set "RELEASE_NODE=%%~B")
)
if defined RELEASE_COOKIE set "ERL_AFLAGS=-setcookie %RELEASE_COOKIE% %ERL_AFLAGS%"
exit /b 0
