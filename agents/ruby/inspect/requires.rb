# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Tells a listener of each outermost `require`, also of those by which Ruby loads a constant on demand, of the
    # project's files that these load in turn, and of each `load` of a file that has been required.
    module Requires
      # `call` is what people would write. `site` is the project's line that asks for the file, if there is one.
      # `own` is whether the file is the project's.
      Load = Struct.new(:feature, :call, :site, :own)

      # Prepended to Object, as Minitest::RequireHook is, and for the same reason.
      module Hook
        private

        def require(feature)
          Requires.requested(:require, feature, feature, caller_locations(1, 1).first) { super }
        end

        # Ruby's `require_relative` resolves the path from its caller, which would now be this file.
        def require_relative(feature)
          site = caller_locations(1, 1).first
          path = Real.expand_path(feature, File.dirname(site.absolute_path || site.path))
          Requires.requested(:require_relative, feature, path, site) { super(path) }
        end

        def load(file, *)
          Requires.loaded_again(file, caller_locations(1, 1).first) { super }
        end
      end

      class << self
        # Its `loading` and `reloading` get a Load, and a block that carries it out. `loaded_within` gets nothing.
        def listen(project, listener)
          @project = project
          @listener = listener
          @thread = Thread.current
          Object.prepend(Hook)
        end

        # Tests get Ruby's own methods back.
        def stop
          @listener = nil
          Hook.private_instance_methods(false).each { |name| Hook.remove_method(name) }
        end

        def requested(verb, argument, feature, frame, &original)
          file = frame && (frame.absolute_path || frame.path)
          return yield unless listening?(file)
          return yield.tap { |loaded| @listener.loaded_within if loaded && own_feature_last? } if @busy

          load = describe(verb, argument, File.path(feature), [file, frame&.lineno])
          outermost { @listener.loading(load, &original) }
        end

        def loaded_again(argument, frame, &original)
          file = frame && (frame.absolute_path || frame.path)
          path = Leaks.attempt('finding a file') { required_path(File.path(argument)) } if listening?(file) && !@busy
          return yield unless path

          site = [@project.relative(file), frame.lineno] if @project.test_code?(file)
          name = @project.relative(path) || File.path(argument)
          @listener.reloading(Load.new(name, "load '#{name}'", site, @project.relative(path)), &original)
        end

        private

        def listening?(file)
          @listener && Thread.current.equal?(@thread) && !@project.agent_file?(file)
        end

        def own_feature_last?
          @project.relative($LOADED_FEATURES.last)
        end

        def required_path(file)
          folders = file.start_with?('/', '.') ? [] : $LOAD_PATH
          found = [*folders, '.'].map { |folder| Real.expand_path(file, folder) }.find { |path| Real.exist?(path) }
          found if $LOADED_FEATURES.include?(found)
        end

        def outermost
          @busy = true
          yield
        ensure
          @busy = false
        end

        # A constant that loads on demand has the line that mentions it as its caller.
        def describe(verb, argument, feature, (file, line))
          explicit = @project.relative(file) && @project.source(file).lines[line - 1]&.match?(/\brequire/)
          return on_demand(feature) unless explicit

          written = File.path(argument).delete_prefix("#{@project.root}/")
          Load.new(feature, "#{verb} '#{written}'", [@project.relative(file), line])
        end

        def on_demand(feature)
          path = $LOAD_PATH.resolve_feature_path(feature)&.last
          Load.new(feature, "loading #{@project.home_of(path || feature)}", nil, @project.relative(path))
        rescue LoadError
          # Ruby before 3.1 raises where there is no such file, as for a folder that Zeitwerk makes a module of.
          Load.new(feature, "loading #{feature}")
        end
      end
    end
  end
end
