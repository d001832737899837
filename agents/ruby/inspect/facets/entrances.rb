# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Leads from the process to holders. It has no slots of its own.
    class Entrance < Facet
      FIXED = true
    end

    class Modules < Entrance
      def read(_process)
        project.modules.transpose
      end

      def follow(_process, name)
        project.find(name)&.then { |mod| [[name, mod]] } || []
      end

      def distance(_node, _name, mod)
        project.own?(mod) ? 0 : 1
      end
    end

    # The application's modules, and Object for its constants.
    class OwnModules < Modules
      def read(_process)
        own = project.modules.select { |_, mod| project.own?(mod) && !project.test_class?(mod) }
        [*own, ['Object', Object]].transpose
      end

      def distance(_node, _name, _mod)
        0
      end
    end

    class MainObjects < Entrance
      def read(_process)
        [%w[Thread.current main], [Thread.main, TOPLEVEL_BINDING.receiver]]
      end
    end

    # Every block there is, by its file: examples, hooks and the bodies that were given to `define_method`.
    class Blocks < Entrance
      def read(_process)
        pairs = ObjectSpace.each_object(Proc).filter_map do |block|
          file, = Builtin.call(Proc, :source_location, block)
          [file, block] if file && !project.machinery_file?(file)
        end
        pairs.empty? ? NOTHING : pairs.sort_by(&:first).transpose
      end

      def step(file)
        project.relative(file) || file
      end

      def name(_node, file)
        Name.new('a block', project.home_of(file))
      end

      # Libraries keep settings of the project's classes in blocks, as Rails does with `class_attribute`.
      def distance(_node, file, block)
        return 0 if project.relative(file)

        (@locals ||= Locals.new(project)).owner_of(block) ? 1 : 2
      end
    end

    # The instance variables that a test starts with. They come from before-all hooks, and the next test gets them too.
    class GroupVariables < Entrance
      RUNNERS_OWN = /\A@(?:_|NAME\z|failures\z)/.freeze

      def belong_to(instance, file)
        @instance = instance
        @file = file
      end

      def read(_process)
        names = Builtin.on_object(:instance_variables, @instance).grep_v(RUNNERS_OWN)
        [names, names.map { |name| Builtin.on_object(:instance_variable_get, @instance, name) }]
      end

      def name(_node, key)
        Name.new(key.to_s, @file)
      end
    end
  end
end
